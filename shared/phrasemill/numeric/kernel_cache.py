"""Numba's side of a kernel: compiling it, and its cache on disk."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numba
from numba.core import caching, config, event
from numba.core.runtime.nrt import rtsys

from phrasemill.numeric.source_hash import stamp

_BLAS = "scipy.linalg.cython_blas"  # Numba looks for it, and does without.
_CONFIGURING = threading.Lock()


def dispatcher_of(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    settings = vars(config)
    with _CONFIGURING:
        usual, settings["CACHE_LOCATOR_CLASSES"] = settings["CACHE_LOCATOR_CLASSES"], _LOCATORS
        try:
            # NumPy's error model drops the test before a division, which would stop vectorization.
            compiled: Any = numba.njit(nogil=True, error_model="numpy", **options)(function)
            compiled._cache = _Cache(function)  # type: ignore[no-untyped-call]
            return compiled
        finally:
            settings["CACHE_LOCATOR_CLASSES"] = usual


def on_first_compile(notify: Callable[[], object]) -> None:
    """Call `notify` once, as soon as a kernel turns out not to be in the cache."""
    once = cache(notify)

    class Listener(event.Listener):
        def on_start(self, event: object) -> None:
            once()

        def on_end(self, event: object) -> None:
            return

    event.register("numba:compile", Listener())  # type: ignore[no-untyped-call]


class _Cache(caching.FunctionCache):
    """Numba's own imports its whole compiler, and SciPy, before it loads a cached kernel. That is a
    third of a short command's time, and the kernel needs only the memory allocator."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors(), _without(_BLAS):
            return self._load_overload(sig, target_context)  # type: ignore[no-untyped-call]


@contextmanager
def _without(module: str) -> Iterator[None]:
    """Importing it fails meanwhile, unless it has been imported."""
    is_hidden = sys.modules.setdefault(module, None) is None  # type: ignore[arg-type]
    try:
        yield
    finally:
        if is_hidden:
            del sys.modules[module]


class _WithImports:
    """Numba watches only a kernel's own file, so it would keep stale copies of the kernels and
    constants that the kernel takes from other files, even across an upgrade."""

    _py_file: str

    def get_source_stamp(self) -> str:
        return stamp(self._py_file)


class _Chosen(_WithImports, caching.UserProvidedCacheLocator):
    """In NUMBA_CACHE_DIR."""


class _BesideSource(_WithImports, caching.InTreeCacheLocator):
    """In `__pycache__`."""


class _AtHome(_WithImports, caching.UserWideCacheLocator):
    """In the user's cache folder, for an installation that is read-only."""


_LOCATORS = ",".join(f"{__name__}.{kind.__name__}" for kind in (_Chosen, _BesideSource, _AtHome))
