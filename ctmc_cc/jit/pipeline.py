"""numba's compiler, told to keep the code small.

An event touches a few items of several short lists. Left alone, LLVM unrolls those loops and pulls
rare paths into the main one, which then runs out of registers.
"""

from typing import Any

from llvmlite.binding import Linkage
from numba.core import codegen, compiler, compiler_machinery, lowering, typed_passes


class _CompactLower(lowering.Lower):  # type: ignore[misc]
    def pre_lower(self) -> None:
        super().pre_lower()
        attributes = self.builder.function.attributes
        attributes.add("optsize")
        if "alwaysinline" not in attributes:
            attributes.add("noinline")


class _HelperLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    """A helper's code, optimized without the helpers that it calls.

    numba would link those in and optimize them all again, at every level of the call graph. Here
    they are linked only for a kernel, which is much quicker to compile.
    """

    def finalize(self) -> None:
        self._callees = list(dict.fromkeys(self._linking_libraries))
        self._linking_libraries: list[Any] = []
        self._whole: Any = None
        super().finalize()

    def _finalize_final_module(self) -> None:
        """Emit no machine code: without its callees it could not run, and nothing may find it."""
        self._own = self._final_module.clone()
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "private"
        self._optimize_final_module()  # which drops them all
        super()._finalize_final_module()

    def _get_module_for_linking(self) -> Any:
        self._ensure_finalized()
        if self._whole is None:
            self._whole = self._own
            for callee in self._callees:
                self._whole.link_in(callee._get_module_for_linking(), preserve=True)
            for function in self._whole.functions:
                if not function.is_declaration and function.linkage == Linkage.external:
                    function.linkage = "linkonce_odr"
        return self._whole


class _KernelLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    """A kernel keeps its helpers to itself, so that each is optimized for this caller.

    They are private rather than internal: the JIT would let any later numba function in the process
    find an internal one by its name, although its arguments may have been optimized away.
    """

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr:
                function.linkage = "private"
        super()._optimize_final_module()


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _CompactLowering(typed_passes.NativeLowering):  # type: ignore[misc]
    _name = "compact_lowering"
    lowering_class = _CompactLower

    def run_pass(self, state: Any) -> bool:
        kind = _HelperLibrary if state.flags.no_cpython_wrapper else _KernelLibrary
        state.library = kind(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        return super().run_pass(state)


class CompactCompiler(compiler.CompilerBase):  # type: ignore[misc]
    """The usual passes, with functions inlined only on request and no loop unrolled."""

    def define_pipelines(self) -> list[Any]:
        manager = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        manager.passes = [
            (_CompactLowering if step is typed_passes.NativeLowering else step, description)
            for step, description in manager.passes
        ]
        manager.finalize()
        return [manager]
