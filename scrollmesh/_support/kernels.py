"""The decorators that compile functions with Numba. We call such a function a *kernel*.

A kernel is compiled on its first use, and is then kept on disk by `kernel_cache.py`.
`kernel_linking.py` makes the compiling of lean kernels short, and `compiling.py` tells a listener
that it has begun.
"""

import gc
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

import numba
from numba.core import event

from scrollmesh._support.compiling import announce_compiling

_Function = TypeVar("_Function", bound=Callable[..., Any])
# Kernels release the interpreter's lock, so that threads can run them side by side.
_OPTIONS: dict[str, Any] = {"nogil": True, "no_cfunc_wrapper": True}
_kernels: set[object] = set()


def kernel(**options: Any) -> Callable[[_Function], _Function]:
    """Make a decorator that compiles as `numba.njit` does with these options, and caches on disk.

    The function is compiled on its first call, and releases the interpreter's lock as it runs.
    """
    return lambda function: _cached(numba.njit(**_OPTIONS, **options)(function), function)


def lean_kernel(function: _Function) -> _Function:
    """Compile a function that loops over numbers. This is much faster to compile than a `kernel`.

    It may read, write and slice the arrays that it is given, but not create or return one. It calls
    only other lean kernels. As in NumPy, a division by zero gives an infinity or NaN.
    """
    options: dict[str, Any] = _OPTIONS | {"error_model": "numpy"}
    try:
        from scrollmesh._support.kernel_linking import linked_kernel

        compiled = linked_kernel(function, options)
    except (ImportError, AttributeError, TypeError):
        compiled = numba.njit(**options)(function)
    return _cached(compiled, function)


def _cached(compiled: Any, function: _Function) -> _Function:
    """Give `compiled`, Numba's version of `function`, our cache on disk, and return it.

    It gets none if Numba's private parts have changed.
    """
    _kernels.add(compiled)
    with suppress(ImportError, AttributeError, OSError):
        from scrollmesh._support.kernel_cache import KernelCache

        compiled._cache = KernelCache(function)
    result: _Function = compiled
    return result


class _CompileWatcher(event.Listener):
    """Announces that a kernel is being compiled, and pauses the garbage collector meanwhile.

    Numba makes millions of objects, and searching them for garbage takes a tenth of its time.
    It compiles on one thread at a time, and sends no event for a kernel that is on disk.
    """

    _paused_for: object = None

    def on_start(self, event: Any) -> None:
        """If Numba starts on a kernel of ours, announce it and pause garbage collection."""
        if (compiled := event.data["dispatcher"]) in _kernels:
            announce_compiling()
            if gc.isenabled():
                self._paused_for = compiled
                gc.disable()

    def on_end(self, event: Any) -> None:
        """Resume garbage collection, once the kernel that paused it is compiled."""
        if event.data["dispatcher"] is self._paused_for:
            self._paused_for = None
            gc.enable()


event.register("numba:compile", _CompileWatcher())
