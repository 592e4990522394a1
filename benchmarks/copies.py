"""Makes a large corpus from copies of a smaller one."""

import argparse
import re
import string
from pathlib import Path

from benchmarks.serving import read_pairs

_LONG_WORD = re.compile(r"[A-Za-z]{8,}")


def add_copy_arguments(parser: argparse.ArgumentParser, copies: int) -> None:
    parser.add_argument("--copies", type=int, default=copies)
    parser.add_argument("--distinct", action="store_true", help="give each copy words of its own")


def write_copies(corpus: Path, path: Path, copies: int, *, distinct: bool) -> Path:
    """Write a corpus several times over.

    Plain copies add no entry to the table, and no count to the model. In `distinct` ones, every
    word of eight Latin letters or more starts with its copy's own two, so both keep growing.
    """
    text = "".join(f"{source}\t{target}\n" for source, target in read_pairs(corpus))
    with path.open("w", encoding="utf-8") as stream:
        for copy in range(copies):
            prefix = "".join(string.ascii_lowercase[k] for k in divmod(copy, 26))
            stream.write(_LONG_WORD.sub(rf"{prefix}\g<0>", text) if distinct and copy else text)
    return path
