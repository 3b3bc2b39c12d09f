"""Zip archives, such as XLSX and KMZ files, opened within the size limits."""

import io
import zipfile
import zlib

from droneroute.errors import InputError
from droneroute.limits import MAX_UNPACKED_BYTES
from droneroute.units import megabytes

_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
    OverflowError,
)


def is_zip(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def unpack(data: bytes, source: str) -> dict[str, bytes]:
    """Each member by name. Nothing is written to disk."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            size = sum(member.file_size for member in members)
            if size <= MAX_UNPACKED_BYTES:
                return {member.filename: _read(archive, member) for member in members}
    except _DAMAGE:
        raise InputError(
            f"{source} is damaged or has a password. Save it again, with no password."
        ) from None
    raise InputError(
        f"{source} unpacks to {megabytes(size)}, and the most is "
        f"{megabytes(MAX_UNPACKED_BYTES)}. Save only the part that you need, in a new file."
    )


def _read(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    # Only for these two, and only when given a size, does zipfile bound what it unpacks.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile
    with archive.open(member) as stream:
        return stream.read(member.file_size + 1)
