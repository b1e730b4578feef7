"""numba's compiler, told to keep the code small.

An event touches a few items of several short lists. Left alone, LLVM unrolls those loops and pulls
rare paths into the main one, which then runs out of registers.
"""

from typing import Any

from numba.core import compiler, compiler_machinery, lowering, typed_passes


class _CompactLower(lowering.Lower):  # type: ignore[misc]
    def pre_lower(self) -> None:
        super().pre_lower()
        attributes = self.builder.function.attributes
        attributes.add("optsize")
        if "alwaysinline" not in attributes:
            attributes.add("noinline")


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _CompactLowering(typed_passes.NativeLowering):  # type: ignore[misc]
    _name = "compact_lowering"
    lowering_class = _CompactLower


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
