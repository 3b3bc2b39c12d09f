"""The folder that `--out` names."""

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from droneroute.cli.options import notify
from droneroute.errors import InputError

if TYPE_CHECKING:
    from droneroute.analysis.result import Result


def require_writable(folder: Path) -> None:
    """Make the folder and try it, so that a bad one is refused before the search."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        cause = "it is a file" if folder.is_file() else error.strerror
        raise InputError(
            f"--out {folder} cannot be written to: {cause}. Choose another folder."
        ) from None


def write_out(result: "Result", folder: Path, *, semicolons: bool = False) -> None:
    from droneroute.library.results import export

    written = export(result, folder, semicolons=semicolons)
    notify(f"Wrote {len(written)} files to {folder}.")
