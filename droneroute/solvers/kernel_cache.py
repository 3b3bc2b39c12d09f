"""Stores compiled kernels on disk, in place of Numba's own cache.

Numba's cache misses a change in a kernel that is called from another file, and fails if a file
is damaged or no folder can be written. Here a file is named by a digest of all that went into it,
and one that cannot be read or written only means compiling again.
"""

import contextlib
import hashlib
import inspect
import os
import pickle
import sys
import uuid
import zlib
from collections.abc import Callable, Iterator
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numba
from numba.core import compiler, serialize
from numba.core.registry import cpu_target

from droneroute import paths

_SOLVERS = Path(__file__).resolve().parent
_VERSIONS_KEPT = 4
"""For each kernel, so that installs and branches that share a folder do not evict each other."""


class KernelCache:
    """The part of Numba's cache interface that a dispatcher uses."""

    cache_path = None

    def __init__(self, function: Callable[..., Any], build: str) -> None:
        self._function = function
        self._prefix = f"{function.__module__}.{function.__name__}-{build}-"
        # Read them now. By the first call, a checkout may have changed under the imported code.
        for source in (*_SOLVERS.glob("*.py"), *map(_source_of, call_tree(function))):
            _sources_digest(source)

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        target_context.refresh()
        compiled = self._overloads().get(signature)
        return compiled and compiler.CompileResult._rebuild(target_context, *compiled)

    def save_overload(self, signature: Any, result: Any) -> None:
        overloads = self._overloads() | {signature: result._reduce()}
        self._write(zlib.compress(serialize.dumps(overloads), level=1))

    def read(self) -> bytes | None:
        """The first intact file's content. zlib's checksum shows up a damaged one."""
        for folder in paths.kernel_cache_dirs():
            with contextlib.suppress(OSError, zlib.error):
                return zlib.decompress((folder / self._file_name).read_bytes())
        return None

    def _overloads(self) -> dict[Any, Any]:
        content = self.read()
        return pickle.loads(content) if content else {}

    def _write(self, content: bytes) -> None:
        folder = paths.writable_kernel_cache_dir()
        if folder is None:
            return
        partial = folder / f"{uuid.uuid4().hex}.partial"
        with contextlib.suppress(OSError):
            try:
                partial.write_bytes(content)
                partial.replace(folder / self._file_name)
            finally:
                partial.unlink(missing_ok=True)
            versions = sorted(folder.glob(f"{self._prefix}*"), key=os.path.getmtime)
            for stale in versions[:-_VERSIONS_KEPT]:
                stale.unlink()

    @cached_property
    def _file_name(self) -> str:
        machine = cpu_target.target_context.codegen().magic_tuple()
        digest = hashlib.sha256(repr((numba.__version__, sys.version_info[:2], machine)).encode())
        for function in call_tree(self._function):
            digest.update(_sources_digest(_source_of(function)))
            # Numba freezes constants, and these may come from outside the solver's folder.
            constants = [v for v in _globals_used(function) if isinstance(v, int | float | str)]
            digest.update(repr(constants).encode())
        return f"{self._prefix}{digest.hexdigest()[:16]}.kernel"


def call_tree(function: Callable[..., Any]) -> list[Callable[..., Any]]:
    """A kernel's Python function, then those of all the kernels that it calls, at any depth."""
    found = [function]
    for caller in found:
        for value in _globals_used(caller):
            if numba.extending.is_jitted(value) and value.py_func not in found:
                found.append(value.py_func)
    return found


def _globals_used(function: Callable[..., Any]) -> Iterator[Any]:
    names = function.__code__.co_names
    for value in map(function.__globals__.get, names):
        if inspect.ismodule(value) and value.__name__.startswith("droneroute"):
            yield from map(vars(value).get, names)
        else:
            yield value


def _source_of(function: Callable[..., Any]) -> Path:
    return Path(inspect.getfile(function)).resolve()


@cache
def _sources_digest(source: Path) -> bytes:
    """Of a kernel's file and, for a solver's, of every file under that solver's folder."""
    if source.parent == _SOLVERS or not source.is_relative_to(_SOLVERS):
        return hashlib.sha256(source.read_bytes()).digest()
    return _folder_digest(_SOLVERS / source.relative_to(_SOLVERS).parts[0])


@cache
def _folder_digest(folder: Path) -> bytes:
    sources = [_SOLVERS / "compiling.py", _SOLVERS / "linking.py", *sorted(folder.rglob("*.py"))]
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).digest()
