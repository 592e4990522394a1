"""The opening of the files that a user names, as streams of sentence pairs."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from phrasemill.errors import UsageError
from phrasemill.formats.detection import input_selection
from phrasemill.formats.detection.file_discovery import FileGroup, discover_files
from phrasemill.formats.files.input_file import STANDARD_INPUT, uncompressed_name
from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.keyed.pairing import KeyedFile, bundles
from phrasemill.formats.pairs import Input, ReadOptions
from phrasemill.formats.treebanks.notations import TreeFile
from phrasemill.formats.treebanks.parsed_pairs import ParsedPairs

TreePaths = Sequence[str | None]  # The source's tree file and the target's.


class OpenedInput(NamedTuple):
    """An input, with the name under which the user gave it."""

    source: Input
    origin: str  # The name that the user gave, which may be its folder's.


def open_inputs(names: Sequence[str], options: ReadOptions, trees: TreePaths = ()) -> list[Input]:
    """Discover and open the inputs in the named files, folders and archives."""
    opened = open_discovered(discover_files(names, options), options, trees)
    return [source for source, _origin in opened]


def open_discovered(
    groups: Sequence[FileGroup], options: ReadOptions, trees: TreePaths = ()
) -> list[OpenedInput]:
    """Open discovered files as inputs, adding a warning to any whose scripts look wrong."""
    if any(trees):
        opened = [_open_with_trees(groups, trees, options._replace(keeps_order=True))]
    else:
        opened = list(_open_files(groups, options))
    for source, _ in opened:
        if warning := input_selection.script_warning(source, options):
            source.notes.append(f"warning: {warning}")
    return opened


def corpus_name(file: str) -> str:
    """Return the default corpus name: a file's stem, a folder's name, or "stdin"."""
    if file != STANDARD_INPUT and Path(file).is_dir():
        return Path(file).resolve().name
    return "stdin" if file == STANDARD_INPUT else uncompressed_name(file).stem


def _open_with_trees(
    groups: Sequence[FileGroup], trees: TreePaths, options: ReadOptions
) -> OpenedInput:
    """Combine the tree files with the one input, if any, that has their sentences."""
    source, target = (
        TreeFile(TextFile(name, options.encoding, options.languages)) if name else None
        for name in trees
    )
    text = _single_column(groups[0]) if len(groups) == 1 and not (source and target) else None
    if options.aligned and (text or not groups):
        raise UsageError("--aligned reads a file of three columns: source, target and links.")
    inputs = [] if text else list(_open_files(groups, options))
    if len(inputs) > 1:
        raise UsageError(
            "A file of trees belongs to one file of pairs. Give one of each at a time."
        )
    if not (text or inputs or (source and target)):
        raise UsageError(
            "One side's trees are not enough. Name the file of pairs too, or give both "
            "--source-trees and --target-trees."
        )
    parsed = ParsedPairs(inputs[0].source if inputs else text, (source, target), options)
    return OpenedInput(parsed, inputs[0].origin if inputs else parsed.name)


def _open_files(groups: Sequence[FileGroup], options: ReadOptions) -> Iterator[OpenedInput]:
    """Yield the files' inputs. Two adjacent files of one column are the sides of one input."""
    named = (group.contents[0] for group in groups if group.skipped is None)
    keyed = [content for content in named if isinstance(content, KeyedFile)]
    for bundle in bundles(keyed):
        (paired,) = input_selection.open_bundle(bundle, options)
        yield OpenedInput(paired, paired.name)
    rest = [g for g in groups if g.skipped is not None or not isinstance(g.contents[0], KeyedFile)]
    while rest:
        group = rest.pop(0)
        if (first := _single_column(group)) and rest and (second := _single_column(rest[0])):
            rest.pop(0)
            source = input_selection.open_parallel(first, second, options)
            yield OpenedInput(source, source.name)
        else:
            for opened in input_selection.open_group(group, options):
                yield OpenedInput(opened, group.name)


def _single_column(group: FileGroup) -> TextFile | None:
    """Return the file if it was named directly and has one column of text, or else None."""
    content = group.contents[0] if group.skipped is None else None
    return content if isinstance(content, TextFile) else None
