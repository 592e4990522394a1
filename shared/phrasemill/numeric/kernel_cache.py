"""The compilation of kernels by Numba, and their cache on disk."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numba
from numba.core import caching, event
from numba.core.runtime.nrt import rtsys

from phrasemill.numeric.source_hash import source_hash

_BLAS = "scipy.linalg.cython_blas"  # Numba looks for it, and does without.


def make_dispatcher(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """Return Numba's dispatcher for a function, with this module's cache in place of Numba's."""
    # NumPy's error model drops the test before a division, which would stop vectorization.
    compiled: Any = numba.njit(nogil=True, error_model="numpy", **options)(function)
    compiled._cache = _Cache(function)
    return compiled


def on_first_compile(notify: Callable[[], object]) -> None:
    """Call `notify` once, as soon as a kernel turns out not to be in the cache."""
    once = cache(notify)

    class Listener(event.Listener):
        """A listener for the start of any compilation."""

        def on_start(self, event: object) -> None:
            once()

        def on_end(self, event: object) -> None:
            """Do nothing. Numba requires the method."""

    event.register("numba:compile", Listener())  # type: ignore[no-untyped-call]


class _Cache(caching.FunctionCache):
    """A cache that loads a kernel without importing the compiler.

    Numba's own imports its whole compiler, and SciPy, before it loads a cached kernel. That is a
    third of a short command's time, and the kernel needs only the memory allocator.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        """Make the cache stale whenever the kernel's file, or a module that it imports, changes.

        Numba watches only the kernel's own file, so it would keep old copies of what the kernel
        takes from other files. The hash is part of the version too, which Numba compares before it
        unpickles an index, since an old index may name classes that have moved.
        """
        super().__init__(function)  # type: ignore[no-untyped-call]
        index: Any = self._cache_file
        index._source_stamp = source_hash(function.__code__.co_filename)
        index._version += index._source_stamp

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors(), _block_import(_BLAS):
            return self._load_overload(sig, target_context)  # type: ignore[no-untyped-call]


@contextmanager
def _block_import(module: str) -> Iterator[None]:
    """Make importing a module fail inside the block, unless it has been imported already."""
    is_hidden = sys.modules.setdefault(module, None) is None  # type: ignore[arg-type]
    try:
        yield
    finally:
        if is_hidden:
            del sys.modules[module]
