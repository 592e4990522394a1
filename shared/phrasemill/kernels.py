"""Decorators for Numba kernels, which keep the function's type for the checker.

A kernel is compiled on first use and cached on disk. It releases the GIL, or a worker's heartbeat
thread would starve.

A kernel must have no comprehension or inner function. Numba then prunes code that it takes for
unused, and that includes writes to the arrays of a named tuple. Nor may it have `:=`, whose type
Numba sometimes fails to find.
"""

import hashlib
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, config, event
from numba.core.runtime.nrt import rtsys

F = TypeVar("F", bound=Callable[..., Any])

_BLAS = "scipy.linalg.cython_blas"  # Numba looks for it, and does without.


def kernel(function: F) -> F:
    """Floating-point results are exactly those of the code as written."""
    return _compile(function)


def inlined(function: F) -> F:
    """A small kernel that is written into each caller, which spares counting its references."""
    return _compile(function, inline="always")


def vector_kernel(function: F) -> F:
    """Sums may be reordered for vector instructions: repeatable on one kind of processor."""
    return _compile(function, fastmath={"reassoc", "contract", "nsz", "arcp"})


def on_first_compile(notify: Callable[[], object]) -> None:
    """Call `notify` once, as soon as a kernel turns out not to be in the cache."""
    once = cache(notify)

    class Listener(event.Listener):
        def on_start(self, event: object) -> None:
            once()

        def on_end(self, event: object) -> None:
            return

    event.register("numba:compile", Listener())  # type: ignore[no-untyped-call]


def _compile(function: F, **options: Any) -> F:
    settings = vars(config)
    usual, settings["CACHE_LOCATOR_CLASSES"] = settings["CACHE_LOCATOR_CLASSES"], _LOCATORS
    try:
        # NumPy's error model drops the test before each division, which would stop vectorization.
        compiled: Any = numba.njit(nogil=True, error_model="numpy", **options)(function)
        compiled._cache = _Cache(function)  # type: ignore[no-untyped-call]
        return cast(F, compiled)
    finally:
        settings["CACHE_LOCATOR_CLASSES"] = usual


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


@cache
def _stamp(file: str) -> str:
    """Changes when this file does, or any of the project's modules that it imports."""
    source = Path(file).read_text("utf-8")
    names = re.findall(r"^from (phrasemill[\w.]*) import", source, re.MULTILINE)
    stamps = [_stamp(str(sys.modules[name].__file__)) for name in names]
    return hashlib.sha256("".join([source, *stamps]).encode()).hexdigest()


class _WithImports:
    """Numba watches only a kernel's own file, so it would keep stale copies of the kernels and
    constants that the kernel takes from other files, even across an upgrade."""

    _py_file: str

    def get_source_stamp(self) -> str:
        return _stamp(self._py_file)


class _Chosen(_WithImports, caching.UserProvidedCacheLocator):
    """In NUMBA_CACHE_DIR."""


class _BesideSource(_WithImports, caching.InTreeCacheLocator):
    """In `__pycache__`."""


class _AtHome(_WithImports, caching.UserWideCacheLocator):
    """In the user's cache folder, for an installation that is read-only."""


_LOCATORS = ",".join(f"{__name__}.{kind.__name__}" for kind in (_Chosen, _BesideSource, _AtHome))
