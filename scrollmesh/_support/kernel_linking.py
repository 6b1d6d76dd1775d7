"""Compiles kernels that call each other as one program, which is much quicker than Numba is.

Numba optimises every function and makes machine code of it, with a wrapper for Python. It then does
all that again in each caller, and in the caller's caller. Here, a kernel that another kernel calls
is only translated to LLVM's intermediate code. The outermost kernel links that in, and optimises
the whole once. Without `fastmath`, the results are the same to the last bit.

This uses private parts of Numba, so it is first tried on a small function. If that fails, kernels
are compiled in Numba's usual way.
"""

# mypy: allow-untyped-calls

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numba
from numba.core import codegen, compiler, registry

# Numba's passes for closures and for expressions of whole arrays, which these kernels do not have.
_UNUSED_PASSES = ("InlineClosureLikes", "NopythonRewrites")
_linking_works: bool | None = None


def linked_kernel(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """Like `numba.njit` with these `options`, for a function that only loops over numbers.

    Such kernels that call each other are optimised once, as one program, which compiles faster.
    """
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    options = options | {"nopython": True}
    # This turns off the counting of references to arrays.
    if hasattr(registry.CPUDispatcher.targetdescr.options, "_nrt"):
        options["_nrt"] = False
    return _Outer(function, targetoptions=options, pipeline_class=_Compiler)


def linking_works() -> bool:
    """Whether this Numba can compile kernels that call each other as one program.

    It is tried once on a small function, and the answer is kept.
    """
    global _linking_works
    if _linking_works is None:
        _linking_works = True  # So that the trial itself goes this way.
        try:
            double = linked_kernel(lambda x: 2 * x, {})
            _linking_works = bool(linked_kernel(lambda x: double(x) + double(3), {})(1) == 8)
        except Exception:
            _linking_works = False
    return _linking_works


class _Outer(registry.CPUDispatcher):
    """A kernel as Python calls it."""

    @cached_property
    def _inner(self) -> "_Inner":
        """The version of this kernel that other kernels call, with no wrapper for Python."""
        options = self.targetoptions | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
        return _Inner(self.py_func, targetoptions=options, pipeline_class=_Compiler)

    @property
    def _numba_type_(self) -> Any:
        """What Numba finds when it meets this kernel's name in another kernel."""
        return numba.types.Dispatcher(self._inner if linking_works() else self)


class _Inner(registry.CPUDispatcher):
    """A kernel as other kernels call it. It has no machine code of its own."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Compile for a call's argument types, and return Numba's description of that call.

        Constants count as their plain types. So one version serves all, where Numba would compile
        one for each value.
        """
        plain = numba.types.unliteral
        return super().get_call_template(
            tuple(map(plain, args)), {name: plain(kind) for name, kind in dict(kws).items()}
        )

    def add_overload(self, cres: Any) -> None:
        """Register the compile result `cres`, so that calling kernels can link its code in.

        Numba finds it by its entry point. It has none, so any unique key serves.
        """
        key, libraries = object(), [cres.library, *cres.library.callees]
        self.targetctx.insert_user_function(key, cres.fndesc, libraries)
        self.overloads[tuple(cres.signature.args)] = cres._replace(entry_point=key)


class _Compiler(compiler.Compiler):
    """Numba's passes, which here end in one of the two libraries below."""

    def define_pipelines(self) -> Any:
        """Return Numba's compiler passes without the unused ones, set to write into our library.

        If linking does not work in this Numba, its usual passes are returned.
        """
        if not linking_works():
            return super().define_pipelines()
        state = self.state
        state.flags.no_compile = is_inner = state.flags.no_cpython_wrapper
        library = _InnerLibrary if is_inner else _OuterLibrary
        state.library = library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        [pipeline] = super().define_pipelines()
        pipeline.passes = [p for p in pipeline.passes if p[0].__name__ not in _UNUSED_PASSES]
        pipeline.finalize()
        return [pipeline]


class _OuterLibrary(codegen.JITCodeLibrary):
    """The code of a kernel and of all that it calls, which is optimised in a single pass."""

    def _optimize_functions(self, ll_module: Any) -> None:
        """Skip Numba's optimising of each function, and only set the module's data layout."""
        ll_module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        """Optimise the whole linked code once, at LLVM's level 2, without vectorising loops."""
        # The loops are too short to gain from vector instructions.
        passes, builder = self._codegen._module_pass_manager(opt=2, loop_vectorize=False)
        passes.run(self._final_module, builder)


class _InnerLibrary(_OuterLibrary):
    """One kernel's intermediate code. It lists its `callees` for the outermost kernel to link."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.callees: list[_InnerLibrary] = []

    def add_linking_library(self, library: Any) -> None:
        """Note an inner kernel in `callees`, to link later. Link any other library as usual."""
        if not isinstance(library, _InnerLibrary):
            super().add_linking_library(library)
        elif library not in self.callees:
            self.callees.append(library)

    def _optimize_final_module(self) -> None:
        """Do nothing: the outermost kernel optimises this code together with its own."""

    def _finalize_final_module(self) -> None:
        """Mark the library as finished, without making machine code."""
        self._finalized = True
