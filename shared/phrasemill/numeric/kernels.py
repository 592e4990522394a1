"""Decorators for Numba kernels, which keep the function's type for the checker.

A kernel is compiled on first use and cached on disk. It releases the GIL, or a worker's heartbeat
thread would starve.

A kernel must have no comprehension or inner function. Numba then prunes code that it takes for
unused, and that includes writes to the arrays of a named tuple. Nor may it have `:=`, whose type
Numba sometimes fails to find.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar, cast

from phrasemill.numeric.source_hash import stamp

F = TypeVar("F", bound=Callable[..., Any])

_ASKED_BY_NUMBA = {"_numba_type_", "py_func", "targetoptions"}  # To call a kernel, or to inline it.


def kernel(function: F) -> F:
    """Floating-point results are exactly those of the code as written."""
    return _Kernel.of(function)


def inlined(function: F) -> F:
    """A small kernel that is written into each caller, which spares counting its references."""
    return _Kernel.of(function, inline="always")


def vector_kernel(function: F) -> F:
    """Sums may be reordered for vector instructions: repeatable on one kind of processor."""
    return _Kernel.of(function, fastmath={"reassoc", "contract", "nsz", "arcp"})


class _Kernel:
    """Stands for Numba's dispatcher, also inside other kernels, and makes it on first use. So a
    command that runs no kernel is spared importing Numba, which is a third of a look-up."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self._function, self._options = function, options

    @classmethod
    def of(cls, function: F, **options: Any) -> F:
        stamp(function.__code__.co_filename)  # Now, since an upgrade may replace the file later.
        return cast(F, cls(function, options))

    @cached_property
    def _dispatcher(self) -> Any:
        from phrasemill.numeric.kernel_cache import dispatcher_of

        return dispatcher_of(self._function, self._options)

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self._dispatcher(*arguments, **named)

    def __getattr__(self, name: str) -> Any:
        if name not in _ASKED_BY_NUMBA:
            raise AttributeError(name)
        return getattr(self._dispatcher, name)
