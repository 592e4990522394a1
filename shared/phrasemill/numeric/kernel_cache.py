"""The compilation of kernels by Numba, and their cache on disk."""

import hashlib
import pickle
import secrets
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, cast

import numba
from numba.core import caching, compiler, event, serialize
from numba.core.runtime.nrt import rtsys

from phrasemill.numeric.source_hash import source_hash

_BLAS = "scipy.linalg.cython_blas"  # Numba looks for it, and does without.
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_UNSAVED = (
    "phrasemill could not save its compiled code, and so will compile it again at each start. "
    "Set NUMBA_CACHE_DIR to a folder that this user can write, on a disk with room."
)

# These are private to Numba, which is why pyproject.toml allows only one minor version of it.
_rebuild: Any = compiler.CompileResult._rebuild
_dumps: Any = serialize.dumps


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


class _Cache(caching.NullCache):
    """A kernel's machine code on disk, in one file for each signature and kind of processor.

    Numba's own cache reads only a folder that it can write. It trusts an index that is saved before
    the code, and watches only the kernel's own file, so it can load old code. And it imports its
    whole compiler, and SciPy, before it loads a kernel, which is a third of a short command's time.

    A file here begins with a checksum of its content and of the source, so one that is damaged or
    stale is passed over and never unpickled.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        source = Path(function.__code__.co_filename)
        self._name = f"{source.stem}.{function.__name__}"
        self._folders = _cache_folders(function)
        self._version = (numba.__version__ + source_hash(str(source))).encode()

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Return the compiled kernel from the first folder that has it, or None."""
        name = self._file_name(sig, target_context.codegen())
        for folder in self._folders:
            try:
                content = (folder / name).read_bytes()
            except OSError:
                continue
            checksum, pickled = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            if checksum == self._checksum(pickled):
                rtsys.initialize(target_context)
                with _block_import(_BLAS):
                    return _rebuild(target_context, *pickle.loads(pickled))
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        """Save a compiled kernel in the first folder that takes it, or warn that none does."""
        if cres.library.has_dynamic_globals:  # Its code holds addresses in this process.
            return
        name, pickled = self._file_name(sig, cres.codegen), _dumps(cres._reduce())
        for folder in self._folders:
            with suppress(OSError):
                _replace_file(folder / name, self._checksum(pickled) + pickled)
                return
        warnings.warn(_UNSAVED, RuntimeWarning, stacklevel=1)

    def _file_name(self, signature: Any, codegen: Any) -> str:
        """Return the name of the file for these types of arguments, this Python and processor."""
        types = [_qualified_name(argument) for argument in signature]
        key = hashlib.sha256(repr((types, codegen.magic_tuple())).encode()).hexdigest()[:16]
        return f"{self._name}.{sys.implementation.cache_tag}.{key}.nbc"

    def _checksum(self, pickled: bytes) -> bytes:
        return hashlib.sha256(self._version + pickled).digest()


def _qualified_name(argument: Any) -> str:
    """Return the name of a Numba type, with the module and fields of each named tuple in it."""
    if not isinstance(argument, numba.types.BaseTuple):
        return str(argument)
    named = getattr(argument, "instance_class", tuple)
    members = ", ".join(_qualified_name(member) for member in cast(Any, argument))
    return f"{named.__module__}.{named.__name__}{getattr(named, '_fields', '')}({members})"


def _cache_folders(function: Callable[..., Any]) -> list[Path]:
    """Return the folders that Numba would choose from, in its order, writable or not."""
    chosen = [caching.UserProvidedCacheLocator] if cast(Any, numba.config).CACHE_DIR else []
    locators: list[Any] = [*chosen, caching.InTreeCacheLocator, caching.UserWideCacheLocator]
    paths = [kind(function, function.__code__.co_filename).get_cache_path() for kind in locators]
    return [Path(path) for path in paths if not path.startswith("~")]  # A user with no home.


def _replace_file(path: Path, content: bytes) -> None:
    """Write a file so that another process, which may be writing it too, never reads a part."""
    path.parent.mkdir(parents=True, exist_ok=True)
    new = path.with_suffix(f".{secrets.token_hex(8)}.new")
    try:
        new.write_bytes(content)
        new.replace(path)
    finally:
        new.unlink(missing_ok=True)


@contextmanager
def _block_import(module: str) -> Iterator[None]:
    """Make importing a module fail inside the block, unless it has been imported already."""
    is_hidden = sys.modules.setdefault(module, None) is None  # type: ignore[arg-type]
    try:
        yield
    finally:
        if is_hidden:
            del sys.modules[module]
