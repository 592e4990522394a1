"""Atomic writing of a file, which is gzipped if its name ends in `.gz`."""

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
_BLOCK_BYTES, _WRITEBACK_BYTES = 1 << 20, 32 << 20


def check_writable(path: Path) -> None:
    """Fail now for an output that could not be written later."""
    if _is_stream(path):
        return
    temporary = _temporary_path(path)
    try:
        if path.is_dir():
            raise PhrasemillError(f"{path} is a folder. Give the name of a file.")
        if path.exists():
            path.open("ab").close()
        temporary.touch()
        temporary.unlink()
    except OSError as error:
        raise _write_error(path, error) from error


def is_standard_output(path: Path) -> bool:
    return str(path) in ("-", "/dev/stdout", "/dev/fd/1")


def wants_gzip(path: Path | None) -> bool:
    return path is not None and path.suffix.lower() == ".gz"


def write_output(path: Path | None, chunks: Iterable[bytes], *, is_gzipped: bool = False) -> None:
    """Write the chunks to a file, whole or not at all. None and `-` mean standard output.

    `is_gzipped` says that they have been through `gzip_chunks` already.
    """
    if path is None or is_standard_output(path):
        _write_chunks(chunks, sys.stdout.buffer)
        return
    if wants_gzip(path) and not is_gzipped:
        chunks = gzip_chunks(chunks)
    destination = path if _is_stream(path) else _temporary_path(path)
    try:
        with destination.open("wb") as stream:
            if destination != path and path.exists():
                shutil.copymode(path, destination)
            paced = chunks if destination == path else _with_writeback(chunks, stream)
            _write_chunks(paced, stream)
            if destination != path:
                os.fsync(stream.fileno())
                destination.replace(path.resolve())
    except BrokenPipeError:
        raise
    except OSError as error:
        raise _write_error(path, error) from error
    finally:
        if destination != path:
            destination.unlink(missing_ok=True)


def gzip_chunks(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Compress chunks as one gzip file, whose bytes do not depend on where they were split."""
    from isal import isal_zlib  # Five times as fast as zlib, which would outlast the export.

    compressor = isal_zlib.compressobj(1, wbits=_GZIP_WINDOW)
    yield from map(compressor.compress, _fixed_size_blocks(chunks))
    yield compressor.flush()


def _write_chunks(chunks: Iterable[bytes], stream: BinaryIO) -> None:
    stream.writelines(chunks)
    stream.flush()


def _with_writeback(chunks: Iterable[bytes], stream: BinaryIO) -> Iterator[bytes]:
    """Yield the chunks, starting disk writeback as they go, so that `fsync` has less to await."""
    sent = 0
    for chunk in chunks:
        yield chunk
        if hasattr(os, "posix_fadvise") and stream.tell() - sent >= _WRITEBACK_BYTES:
            os.posix_fadvise(stream.fileno(), 0, sent := stream.tell(), os.POSIX_FADV_DONTNEED)


def _fixed_size_blocks(chunks: Iterable[bytes]) -> Iterator[bytearray]:
    """Regroup chunks into blocks of one size.

    The compressor's output depends on where its input was split, and a file's bytes must not.
    """
    buffer = bytearray()
    for chunk in chunks:
        buffer += chunk
        end = len(buffer) - len(buffer) % _BLOCK_BYTES
        yield from (buffer[start : start + _BLOCK_BYTES] for start in range(0, end, _BLOCK_BYTES))
        del buffer[:end]
    yield buffer


def _is_stream(path: Path) -> bool:
    """Return whether the path is a device or a pipe, which must be written to and not replaced."""
    is_standard = str(path) == "-" or str(path).startswith(("/dev/std", "/dev/fd/"))
    return is_standard or path.is_fifo() or path.is_char_device()


def _temporary_path(path: Path) -> Path:
    """Return a temporary path beside the output, after removing any that dead processes left."""
    folder, prefix = path.resolve().parent, f".phrasemill-{os.uname().nodename}-"
    for leftover in folder.glob(f"{glob.escape(prefix)}*.partial"):
        with suppress(OSError, ValueError):
            try:
                os.kill(int(leftover.stem.removeprefix(prefix).split("-")[0]), 0)
            except ProcessLookupError:
                leftover.unlink()
    return folder / f"{prefix}{os.getpid()}-{threading.get_native_id()}.partial"


def _write_error(path: Path, error: OSError) -> PhrasemillError:
    return PhrasemillError(
        f"Cannot write {path}: {error.strerror}. "
        "Give a file in a folder that exists, is yours to write and has room."
    )
