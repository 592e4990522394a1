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

from phrasemill.numeric.source_hash import source_hash

F = TypeVar("F", bound=Callable[..., Any])

_NUMBA_ATTRIBUTES = {"_numba_type_", "py_func", "targetoptions"}  # Read to call or inline a kernel.


def kernel(function: F) -> F:
    """Make a kernel whose floating-point results are exactly those of the code as written."""
    return cast(F, _LazyKernel(function))


def inlined(function: F) -> F:
    """Make a small kernel that is written into each caller, which spares counting references."""
    return cast(F, _LazyKernel(function, inline="always"))


def vector_kernel(function: F) -> F:
    """Make a kernel whose sums may be reordered for vector instructions.

    Its results are repeatable on one kind of processor.
    """
    return cast(F, _LazyKernel(function, fastmath={"reassoc", "contract", "nsz", "arcp"}))


class _LazyKernel:
    """A proxy for Numba's dispatcher, also inside other kernels, that makes it on first use.

    So a command that runs no kernel is spared importing Numba, which is a third of a look-up.
    """

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        self._function, self._options = function, options
        source_hash(function.__code__.co_filename)  # Now, since an upgrade may replace the file.

    @cached_property
    def _dispatcher(self) -> Any:
        from phrasemill.numeric.kernel_cache import make_dispatcher

        return make_dispatcher(self._function, self._options)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self._dispatcher(*arguments, **keywords)

    def __getattr__(self, name: str) -> Any:
        if name not in _NUMBA_ATTRIBUTES:
            raise AttributeError(name)
        return getattr(self._dispatcher, name)
