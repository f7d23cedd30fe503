"""Makes Numba optimise a kernel once, whole.

Left alone, it optimises and emits every helper function, and again inside each caller, which takes most of the time
that compiling takes. Here helpers stay fragments of LLVM code until an entry point links them all.
"""

from collections.abc import Iterator
from typing import Any

import llvmlite.binding as llvm
from numba.core import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.typed_passes import NopythonRewrites
from numba.core.untyped_passes import InlineClosureLikes

# These passes rewrite comprehensions and whole-array arithmetic. Code that cannot allocate has neither, so skips them.
ALLOCATING_PASSES = (InlineClosureLikes, NopythonRewrites)


class Fragment(JITCodeLibrary):  # type: ignore[misc]
    """A helper's code, which is never run by itself."""

    @property
    def codegen(self) -> Any:
        return _WithoutEnvironments(self._codegen)

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True


class Whole(JITCodeLibrary):  # type: ignore[misc]
    """An entry point's code, with every fragment that it reaches."""

    def finalize(self) -> None:
        self._linking_libraries = list(_reached(self))
        super().finalize()

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        # Internal linkage lets LLVM drop the arguments that a function never reads, which can be hundreds.
        for function in self._final_module.functions:
            if not function.is_declaration and function.linkage == llvm.Linkage.linkonce_odr:
                function.linkage = "internal"
        passes, builder = self._codegen._module_pass_manager(opt=2, loop_vectorize=False)
        passes.run(self._final_module, builder)


class _WithoutEnvironments:
    """A code generator that skips `set_env`, which writes to a global in machine code. A fragment has no such code."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, name: str, environment: object) -> None:
        pass


def _reached(library: Any) -> Iterator[Any]:
    """Callers come before those that they call, or the linker would drop the latter as unused."""
    order, seen = [], set()

    def visit(caller: Any) -> None:
        for callee in caller._linking_libraries:
            if callee not in seen:
                seen.add(callee)
                if isinstance(callee, Fragment):
                    visit(callee)
                order.append(callee)

    visit(library)
    return reversed(order)


def pipeline(library_class: type) -> type:
    """A Numba compiler that puts its code in a library of this class."""

    class Pipeline(Compiler):  # type: ignore[misc]
        def compile_extra(self, function: Any) -> Any:
            self.state.library = library_class(self.state.targetctx.codegen(), function.__qualname__)
            self.state.library.enable_object_caching()
            return super().compile_extra(function)

        def define_pipelines(self) -> Any:
            (manager,) = super().define_pipelines()
            if not self.state.flags.nrt:
                manager.passes = [each for each in manager.passes if each[0] not in ALLOCATING_PASSES]
            return [manager]

    return Pipeline


def shared_by_constants(helper: Any) -> Any:
    """Numba would compile a helper again for each constant that it is called with. LLVM folds those anyway."""
    template_for = helper.get_call_template
    helper.get_call_template = lambda kinds, named: template_for(tuple(map(types.unliteral, kinds)), named)
    return helper
