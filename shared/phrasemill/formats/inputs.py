"""From the files that a user names to streams of pairs."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from phrasemill.errors import UsageError
from phrasemill.formats.detection.file_discovery import NamedFiles, discover_files
from phrasemill.formats.detection.input_selection import doubt_of, inputs_in, inputs_of, two_sides
from phrasemill.formats.files.input_file import STANDARD_INPUT, plain_name
from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.pairs import Input, ReadOptions
from phrasemill.formats.treebanks.notations import TreeFile
from phrasemill.formats.treebanks.parsed_pairs import WithTrees

Trees = Sequence[str | None]  # The file of the source's, and that of the target's.


class Opened(NamedTuple):
    source: Input
    origin: str  # The name that the user gave, which may be its folder's.


def open_inputs(names: Sequence[str], options: ReadOptions, trees: Trees = ()) -> list[Input]:
    return [one.source for one in open_discovered(discover_files(names, options), options, trees)]


def open_discovered(
    given: Sequence[NamedFiles], options: ReadOptions, trees: Trees = ()
) -> list[Opened]:
    if any(trees):
        opened = [_with_trees(given, trees, options._replace(keeps_order=True))]
    else:
        opened = list(_as_inputs(given, options))
    for source, _ in opened:
        if doubt := doubt_of(source, options):
            source.notes.append(f"warning: {doubt}")
    return opened


def corpus_name(file: str) -> str:
    """The stem of a file, or the name of a folder."""
    if file != STANDARD_INPUT and Path(file).is_dir():
        return Path(file).resolve().name
    return "stdin" if file == STANDARD_INPUT else plain_name(file).stem


def _with_trees(given: Sequence[NamedFiles], trees: Trees, options: ReadOptions) -> Opened:
    source, target = (
        TreeFile(TextFile(name, options.encoding, options.languages)) if name else None
        for name in trees
    )
    text = _one_column(given[0]) if len(given) == 1 and not (source and target) else None
    if options.aligned and (text or not given):
        raise UsageError("--aligned reads a file of three columns: source, target and links.")
    inputs = [] if text else list(_as_inputs(given, options))
    if len(inputs) > 1:
        raise UsageError(
            "A file of trees belongs to one file of pairs. Give one of each at a time."
        )
    if not (text or inputs or (source and target)):
        raise UsageError(
            "One side's trees are not enough. Name the file of pairs too, or give both "
            "--source-trees and --target-trees."
        )
    joined = WithTrees(inputs[0].source if inputs else text, (source, target), options)
    return Opened(joined, inputs[0].origin if inputs else joined.name)


def _as_inputs(given: Sequence[NamedFiles], options: ReadOptions) -> Iterator[Opened]:
    """Neighbouring files that each have one column are the two sides of one input."""
    rest = list(given)
    while rest:
        named = rest.pop(0)
        if (first := _one_column(named)) and rest and (second := _one_column(rest[0])):
            rest.pop(0)
            yield Opened(both := two_sides(first, second, options), both.name)
        elif named.passed_over is None:
            yield from (Opened(one, named.name) for one in inputs_of(named.contents[0], options))
        else:
            yield from (Opened(one, named.name) for one in inputs_in(named, options))


def _one_column(named: NamedFiles) -> TextFile | None:
    content = named.contents[0] if named.passed_over is None else None
    return content if isinstance(content, TextFile) else None
