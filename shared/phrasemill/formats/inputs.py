"""From the files that a user names to streams of pairs."""

import hashlib
from collections.abc import Sequence
from itertools import islice
from pathlib import PurePath
from typing import NamedTuple

from phrasemill.errors import PhrasemillError, UsageError
from phrasemill.formats.delimited import DelimitedFile, find_separator, sample
from phrasemill.formats.lines import TextFile
from phrasemill.formats.pairs import Input, Pair, ReadOptions, Reject
from phrasemill.formats.scripts import doubt_of_scripts
from phrasemill.formats.trees.joining import WithTrees
from phrasemill.formats.trees.notations import TreeFile
from phrasemill.formats.two_files import TwoFiles

_PREVIEW = 200  # Lines whose scripts are looked at.


class Survey(NamedTuple):
    pairs: int
    digest: str  # Of the pairs as understood: the same however the file was saved.


def open_inputs(
    names: Sequence[str], options: ReadOptions, trees: Sequence[str | None] = (None, None)
) -> list[Input]:
    """`trees` names the file of the source's trees, and that of the target's."""
    files = [TextFile(name, options.encoding) for name in names]
    inputs = [_with_trees(files, trees, options)] if any(trees) else _as_inputs(files, options)
    for one in inputs:
        pairs = [item for item in islice(one.read(), _PREVIEW) if isinstance(item, Pair)]
        if doubt := doubt_of_scripts(pairs, options.pair):
            one.notes.append(f"warning: {doubt}")
    return inputs


def _with_trees(files: list[TextFile], trees: Sequence[str | None], options: ReadOptions) -> Input:
    source, target = (
        TreeFile(TextFile(name, options.encoding)) if name else None for name in trees
    )
    is_one_side = len(files) == 1 and not (source and target) and _has_one_column(files[0])
    if options.aligned and (is_one_side or not files):
        raise UsageError("--aligned reads a file of three columns: source, target and links.")
    if is_one_side:
        return WithTrees(files[0], (source, target), options)
    inputs = _as_inputs(files, options)
    if len(inputs) > 1:
        raise UsageError(
            "A file of trees belongs to one file of pairs. Give one of each at a time."
        )
    if not inputs and not (source and target):
        raise UsageError(
            "One side's trees are not enough. Name the file of pairs too, or give both "
            "--source-trees and --target-trees."
        )
    return WithTrees(inputs[0] if inputs else None, (source, target), options)


def _as_inputs(files: list[TextFile], options: ReadOptions) -> list[Input]:
    """Neighbouring files that each have one column are the two sides of one input."""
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
    if first_reject and isinstance(source, WithTrees):
        return PhrasemillError(f"{source.name} has no usable pair. {first_reject}.")
    cause = f" Line {first_reject.line}: {first_reject.reason}." if first_reject else ""
    return PhrasemillError(
        f"{source.name} has no usable pair.{cause} Give lines of `source<TAB>target` or "
        "`source ||| target`, or two files whose lines translate each other."
    )


def digest_line(pair: Pair) -> bytes:
    return "\t".join([*map(str, pair[1:]), "\n"]).encode()


def corpus_name(file: str) -> str:
    """The file's stem."""
    return "stdin" if file == "-" else PurePath(file.removesuffix(".gz")).stem


def _has_one_column(file: TextFile) -> bool:
    if file.name.lower().removesuffix(".gz").endswith((".csv", ".tsv")):
        return False
    lines = sample(file)
    return 2 * find_separator(lines)[1] <= len(lines)
