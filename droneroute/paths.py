"""Where our files are, and whether requests may leave the machine.

The environment is read at each call.
"""

import contextlib
import ipaddress
import os
import uuid
from collections.abc import Callable
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parent


def bundle_dir() -> Path:
    """The folder that holds app.py, pages/ and data/.

    A checkout comes first, because an editable install keeps a stale copy of them.
    """
    checkout = _PACKAGE.parent
    is_checkout = (checkout / "pyproject.toml").is_file() and (checkout / "data").is_dir()
    return checkout if is_checkout else _PACKAGE / "_bundled"


def data_dir() -> Path:
    return bundle_dir() / "data"


def home_dir() -> Path:
    """For saved work."""
    return _folder("DRONEROUTE_HOME") or _user_folder(platformdirs.user_data_path)


def cache_dir() -> Path:
    """For what can be made again."""
    home = _folder("DRONEROUTE_HOME")
    return home / "cache" if home else _user_folder(platformdirs.user_cache_path)


def kernel_cache_dirs() -> list[Path]:
    """Compiled kernels are looked for in each, and written to the first that can be written."""
    if chosen := _folder("NUMBA_CACHE_DIR"):
        return [chosen]
    # Beside the package, they serve every user of an install that was compiled in advance.
    installed, own = _PACKAGE / "__pycache__" / "kernels", cache_dir() / "kernels"
    return [own, installed] if _folder("DRONEROUTE_HOME") else [installed, own]


def writable_kernel_cache_dir() -> Path | None:
    """Makes the folder if need be. None if no folder can be written."""
    for folder in kernel_cache_dirs():
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            # Not os.access, which ignores Windows' access lists.
            probe = folder / f"{uuid.uuid4().hex}.probe"
            probe.touch()
            probe.unlink()
            return folder
    return None


def maps_dir() -> Path | None:
    """The planner's folder of road files, if there is one."""
    return _folder("DRONEROUTE_MAPS")


def is_offline() -> bool:
    """Anything but a clear "no" counts, so that a slip in the value sends nothing out."""
    return os.environ.get("DRONEROUTE_OFFLINE", "").strip().lower() not in ("", "0", "false", "no")


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def _user_folder(locate: Callable[..., Path]) -> Path:
    """For a user with no home, a path that cannot be written, which every caller allows for."""
    try:
        return locate("droneroute", appauthor=False)
    except RuntimeError:
        return Path(os.devnull, "no-home-folder")


def _folder(variable: str) -> Path | None:
    value = os.environ.get(variable, "").strip()
    return Path(value).expanduser() if value else None
