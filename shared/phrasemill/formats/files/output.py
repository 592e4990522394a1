"""Writes a file whole or not at all, gzipped if its name says so."""

import glob
import os
import shutil
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from phrasemill.errors import PhrasemillError

_GZIP_WINDOW = 31  # zlib's code for a gzip header, which it writes with no name and no time.
_BLOCK, _UNSENT_BYTES = 1 << 20, 32 << 20


def check_writable(path: Path) -> None:
    """Fail now for an output that could not be written later."""
    if _is_stream(path):
        return
    partial = _partial(path)
    try:
        if path.is_dir():
            raise PhrasemillError(f"{path} is a folder. Give the name of a file.")
        if path.exists():
            path.open("ab").close()
        partial.touch()
        partial.unlink()
    except OSError as error:
        raise _unwritable(path, error) from error


def is_standard_output(path: Path) -> bool:
    return str(path) in ("-", "/dev/stdout", "/dev/fd/1")


def write_output(path: Path | None, chunks: Iterable[bytes]) -> None:
    """None and `-` are standard output."""
    if path is None or is_standard_output(path):
        _copy(chunks, sys.stdout.buffer, compress=False)
        return
    written = path if _is_stream(path) else _partial(path)
    try:
        with written.open("wb") as stream:
            if written != path and path.exists():
                shutil.copymode(path, written)
            steadily = chunks if written == path else _sent_to_disk(chunks, stream)
            _copy(steadily, stream, compress=path.suffix.lower() == ".gz")
            if written != path:
                os.fsync(stream.fileno())
                written.replace(path.resolve())
    except BrokenPipeError:
        raise
    except OSError as error:
        raise _unwritable(path, error) from error
    finally:
        if written != path:
            written.unlink(missing_ok=True)


def _copy(chunks: Iterable[bytes], stream: BinaryIO, *, compress: bool) -> None:
    if compress:
        from isal import isal_zlib  # Five times as fast as zlib, which would outlast the export.

        compressor = isal_zlib.compressobj(1, wbits=_GZIP_WINDOW)
        stream.writelines(map(compressor.compress, _even_blocks(chunks)))
        stream.write(compressor.flush())
    else:
        stream.writelines(chunks)
    stream.flush()


def _sent_to_disk(chunks: Iterable[bytes], stream: BinaryIO) -> Iterator[bytes]:
    """Has the disk start on what has been written, or the last `fsync` would wait for it all."""
    sent = 0
    for chunk in chunks:
        yield chunk
        if hasattr(os, "posix_fadvise") and stream.tell() - sent >= _UNSENT_BYTES:
            os.posix_fadvise(stream.fileno(), 0, sent := stream.tell(), os.POSIX_FADV_DONTNEED)


def _even_blocks(chunks: Iterable[bytes]) -> Iterator[bytearray]:
    """The compressor's output depends on where its input was cut, and a file's bytes must not."""
    held = bytearray()
    for chunk in chunks:
        held += chunk
        whole = len(held) - len(held) % _BLOCK
        yield from (held[start : start + _BLOCK] for start in range(0, whole, _BLOCK))
        del held[:whole]
    yield held


def _is_stream(path: Path) -> bool:
    """A device or a pipe, which must be written to and not replaced."""
    named = str(path) == "-" or str(path).startswith(("/dev/std", "/dev/fd/"))
    return named or path.is_fifo() or path.is_char_device()


def _partial(path: Path) -> Path:
    """A name to write under, after removing what killed processes left under theirs."""
    folder, prefix = path.resolve().parent, f".phrasemill-{os.uname().nodename}-"
    for left in folder.glob(f"{glob.escape(prefix)}*.partial"):
        with suppress(OSError, ValueError):
            try:
                os.kill(int(left.stem.removeprefix(prefix).split("-")[0]), 0)
            except ProcessLookupError:
                left.unlink()
    return folder / f"{prefix}{os.getpid()}-{threading.get_native_id()}.partial"


def _unwritable(path: Path, error: OSError) -> PhrasemillError:
    return PhrasemillError(
        f"Cannot write {path}: {error.strerror}. "
        "Give a file in a folder that exists, is yours to write and has room."
    )
