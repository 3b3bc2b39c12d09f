"""Numba pipelines that optimise an entry kernel and all that it calls as one program.

By default Numba optimises each function together with its callees and makes machine code of that,
so a kernel deep in the call tree is compiled again for each caller above it.
"""

# Numba's extension interface has no type annotations.
# mypy: allow-subclassing-any

from typing import Any

from llvmlite.binding import Linkage
from numba.core import codegen, compiler


class _LinkOnlyLibrary(codegen.JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Left to the entry kernel."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _WholeProgramLibrary(codegen.JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        # LLVM inlines and specialises a function more freely if it can see all of its callers.
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr and "droneroute" in function.name:
                function.linkage = Linkage.internal
        super()._optimize_final_module()


class InnerPipeline(compiler.Compiler):
    """Makes LLVM code to be linked into callers, and no machine code."""

    def compile_extra(self, function: Any) -> Any:
        context = self.state.targetctx
        self.state.library = _LinkOnlyLibrary(context.codegen(), function.__qualname__)
        # Numba looks a callee up by its entry point, which has to be a distinct built-in function.
        context.get_executable = lambda *_: object().__dir__
        return super().compile_extra(function)


class EntryPipeline(compiler.Compiler):
    def compile_extra(self, function: Any) -> Any:
        context = self.state.targetctx
        self.state.library = _WholeProgramLibrary(context.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)
