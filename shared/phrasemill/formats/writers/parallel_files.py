"""Writes tab-separated pairs as two files whose lines translate each other."""

import tempfile
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path

from phrasemill.errors import UsageError
from phrasemill.formats.files.output import (
    check_writable,
    is_standard_output,
    wants_gzip,
    write_output,
)
from phrasemill.languages import SIDES, LanguagePair

_BLOCK_BYTES = 1 << 20


def parallel_paths(stem: Path | None, pair: LanguagePair) -> list[Path]:
    """Return the stem with each language's extension, which comes before any `.gz`."""
    if stem is None or is_standard_output(stem) or not stem.name:
        raise UsageError("--parallel writes two files. Give their stem, as in -o corpus.")
    name, ending = (stem.stem, stem.suffix) if wants_gzip(stem) else (stem.name, "")
    extensions = SIDES if pair.source == pair.target else pair
    return [stem.with_name(f"{name}.{extension}{ending}") for extension in extensions]


def write_parallel(paths: list[Path], chunks: Iterable[bytes]) -> None:
    """Write each side of the lines to its own file. Neither is replaced until all have come."""
    for path in paths:
        check_writable(path)
    with tempfile.TemporaryFile(dir=paths[1].resolve().parent) as targets:

        def sources() -> Iterator[bytes]:
            rest = b""
            for chunk in chunks:
                *lines, rest = (rest + chunk).split(b"\n")
                sides = [line.partition(b"\t") for line in lines]
                targets.writelines(target + b"\n" for _, _, target in sides)
                yield b"".join(source + b"\n" for source, _, _ in sides)

        write_output(paths[0], sources())
        targets.seek(0)
        write_output(paths[1], iter(partial(targets.read, _BLOCK_BYTES), b""))
