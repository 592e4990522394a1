"""From the files that a user names to streams of pairs."""

import hashlib
from collections.abc import Generator, Sequence
from itertools import islice
from pathlib import PurePath
from typing import NamedTuple, Protocol

from phrasemill.errors import PhrasemillError, UsageError
from phrasemill.formats.delimited import DelimitedFile, find_separator, sample
from phrasemill.formats.lines import TextFile
from phrasemill.formats.pairs import Pair, ReadOptions, Reject
from phrasemill.formats.scripts import doubt_of_scripts
from phrasemill.formats.two_files import TwoFiles

_PREVIEW = 200  # Lines whose scripts are looked at.


class Input(Protocol):
    """One file of pairs, or two that are its sides. It can be read any number of times."""

    name: str
    notes: list[str]  # What was decided about the file, for the user to check.

    def read(self) -> Generator[Pair | Reject]: ...

    def line_count(self) -> int: ...


class Survey(NamedTuple):
    pairs: int
    digest: str  # Of the pairs as understood: the same however the file was saved.


def open_inputs(names: Sequence[str], options: ReadOptions) -> list[Input]:
    """Neighbouring files that each have one column are the two sides of one input."""
    files = [TextFile(name, options.encoding) for name in names]
    single = [_has_one_column(file) for file in files]
    inputs: list[Input] = []
    while files:
        if single[:2] == [True, True]:
            if options.aligned:
                raise UsageError(
                    "--aligned reads one file of three columns: source, target and links. "
                    f"Join {files[0].name}, {files[1].name} and the links with `paste`."
                )
            if options.columns:
                raise UsageError(
                    f"--columns does not apply to {files[0].name} and {files[1].name}, which have "
                    "one column each. Name the source's file first."
                )
            inputs.append(TwoFiles(files[0], files[1], options))
            del files[:2], single[:2]
        else:
            inputs.append(DelimitedFile(files[0], options))
            del files[0], single[0]
        pairs = [item for item in islice(inputs[-1].read(), _PREVIEW) if isinstance(item, Pair)]
        if doubt := doubt_of_scripts(pairs, options.pair):
            inputs[-1].notes.append(f"warning: {doubt}")
    return inputs


def survey(source: Input) -> Survey:
    """Read an input to its end, so that whatever makes it unusable shows before any work."""
    digest, pairs, first_reject = hashlib.sha256(), 0, None
    for item in source.read():
        if isinstance(item, Pair):
            pairs += 1
            digest.update(digest_line(item))
        else:
            first_reject = first_reject or item
    if not pairs:
        raise no_usable_pair(source, first_reject)
    return Survey(pairs, digest.hexdigest())


def no_usable_pair(source: Input, first_reject: Reject | None) -> PhrasemillError:
    cause = f" Line {first_reject.line}: {first_reject.reason}." if first_reject else ""
    return PhrasemillError(
        f"{source.name} has no usable pair.{cause} Give lines of `source<TAB>target` or "
        "`source ||| target`, or two files whose lines translate each other."
    )


def digest_line(pair: Pair) -> bytes:
    return f"{pair.source}\t{pair.target}\t{pair.links}\n".encode()


def corpus_name(file: str) -> str:
    """The file's stem."""
    return "stdin" if file == "-" else PurePath(file.removesuffix(".gz")).stem


def _has_one_column(file: TextFile) -> bool:
    if file.name.lower().removesuffix(".gz").endswith((".csv", ".tsv")):
        return False
    lines = sample(file)
    return 2 * find_separator(lines)[1] <= len(lines)
