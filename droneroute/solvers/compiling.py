"""How kernels are compiled and cached.

Numba's cache looks only at the file that holds the cached function, so it misses a change in
a kernel that is called from another file. Ours is keyed on every source that it may use.
"""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def lean_kernel(function: Function) -> Function:
    """A function that only other kernels call. Calling it from Python crashes the process.

    It counts no references, so it may not allocate or return arrays. Signed integers of every
    width, and constants, share one compiled version.
    """
    dispatcher = numba.njit(
        error_model="numpy", _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True
    )(function)
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: resolve(tuple(map(_widened, args)), kws)
    return cast(Function, dispatcher)


def entry_kernel(function: Function) -> Function:
    """A kernel that Python calls. It releases the GIL, and is cached with all that it calls.

    It may call kernels in its own folder, and in those above it, up to `solvers`.
    """
    dispatcher = numba.njit(nogil=True, cache=True, error_model="numpy", no_cfunc_wrapper=True)(
        function
    )
    folder = Path(inspect.getfile(function)).resolve().parent
    dispatcher._cache._cache_file._source_stamp = _sources_digest(folder)
    return cast(Function, dispatcher)


def is_cached(*entry_kernels: Any) -> bool:
    """Whether each of these is compiled already, in this process or on disk."""
    return all(each.signatures or each._cache._cache_file._load_index() for each in entry_kernels)


def _widened(argument: Any) -> Any:
    plain = numba.types.unliteral(argument)
    return numba.int64 if isinstance(plain, numba.types.Integer) and plain.signed else plain


@cache
def _sources_digest(folder: Path) -> str:
    root = Path(__file__).resolve().parent
    digest = hashlib.sha256()
    for parent in (folder, *folder.parents):
        if parent.is_relative_to(root):
            # Not only the files with kernels, since a kernel freezes the constants that it reads.
            for source in sorted(parent.glob("*.py")):
                digest.update(source.read_bytes())
    return digest.hexdigest()
