"""The decorators that compile kernels with Numba.

With DRONEROUTE_CHECKED=1 they make the checked build, in which an index that is negative or too
large raises IndexError. The normal build checks nothing, so there a wrong index corrupts memory.
"""

import os
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.np import arrayobj

from droneroute.solvers.kernel_cache import KernelCache
from droneroute.solvers.linking import EntryPipeline, InnerPipeline

Function = TypeVar("Function", bound=Callable[..., Any])

CHECKED = os.environ.get("DRONEROUTE_CHECKED") == "1"

ENTRY_KERNELS: list[Callable[..., Any]] = []
"""The Python functions of those that have been imported."""

_OPTIONS = {"error_model": "numpy", "boundscheck": CHECKED, "no_cfunc_wrapper": True}

if CHECKED:
    # Numba counts a negative index from the end, which would hide a stray -1 that means "none".
    arrayobj.fix_integer_index = lambda context, builder, kind, index, size: context.cast(
        builder, index, kind, numba.intp if kind.signed else numba.uintp
    )


def kernel(function: Function, *, inlined: bool = False) -> Function:
    """A function that only other kernels call. It has no machine code for Python to call.

    It counts no references, so it may not allocate or return arrays. Signed integers of every
    width, and constants, share one compiled version.
    """
    dispatcher = numba.njit(
        _nrt=False,
        no_cpython_wrapper=True,
        pipeline_class=InnerPipeline,
        forceinline=inlined,
        **_OPTIONS,
    )(function)
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: resolve(tuple(map(_widened, args)), kws)
    return cast(Function, dispatcher)


def inlined_kernel(function: Function) -> Function:
    """A kernel that is copied into each caller: for hot ones that LLVM would not copy unasked."""
    return kernel(function, inlined=True)


def entry_kernel(function: Function) -> Function:
    """A kernel that Python calls. It releases the GIL, and is cached with all that it calls."""
    dispatcher = numba.njit(nogil=True, pipeline_class=EntryPipeline, **_OPTIONS)(function)
    ENTRY_KERNELS.append(function)
    dispatcher._cache = KernelCache(function, build="checked" if CHECKED else "normal")
    return cast(Function, dispatcher)


def is_cached(*entry_kernels: Any) -> bool:
    """Whether each of these is compiled already, in this process or on disk."""
    return all(each.signatures or each._cache.read() for each in entry_kernels)


def _widened(argument: Any) -> Any:
    plain = numba.types.unliteral(argument)
    return numba.int64 if isinstance(plain, numba.types.Integer) and plain.signed else plain
