"""Sentence pairs with their parse trees attached, or made from trees alone."""

import heapq
import sys
from collections.abc import Generator, Iterable, Iterator
from itertools import pairwise, repeat
from typing import NamedTuple

from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.pairs import Input, Pair, ReadOptions, Reject, check_pair
from phrasemill.formats.treebanks.notations import Record, TreeFile
from phrasemill.text.tokenizer import tidy
from phrasemill.trees.leaves import fit_to_sentence
from phrasemill.trees.tree import Parse, TreeError, as_field

TreeFiles = tuple[TreeFile | None, TreeFile | None]  # The source's and the target's.


def attach_tree(sentence: str | None, parse: Parse, options: ReadOptions) -> tuple[str, str | None]:
    """Return a side's sentence and its packed tree. With no `sentence`, the leaves make it."""
    if parse.tree is None:
        return parse.text if sentence is None else sentence, None
    tree = parse.tree
    if options.tokenized:
        sentence = " ".join(tree.words) if sentence is None else options.clean(sentence)
    else:
        tree = tree._replace(words=[as_field(tidy(word)) for word in tree.words])
        # A contraction gives way to its words, since those are what is aligned.
        is_contracted = parse.surface != parse.text
        if sentence is None or (is_contracted and _unspaced(sentence) == _unspaced(parse.surface)):
            sentence = parse.text
        sentence = tidy(sentence)
    return sentence, fit_to_sentence(tree, sentence, tokenized=options.tokenized).pack()


class _BarePair(NamedTuple):
    """A pair before its trees are attached. A side that is None will come from its tree."""

    line: int
    sides: tuple[str | None, str | None]
    links: str | None = None


class ParsedPairs:
    """An input that gives the k-th sentence the k-th tree.

    `text` has the pairs, or the one side that has no trees, or is None if both sides have trees.
    """

    def __init__(
        self, text: Input | TextFile | None, trees: TreeFiles, options: ReadOptions
    ) -> None:
        self._text, self._trees, self._options = text, trees, options
        self._files = [file for file in trees if file]
        self.name = (text or self._files[0]).name
        self.notes = [] if text is None or isinstance(text, TextFile) else text.notes
        self._by_line = self._match_files()

    def read(self) -> Generator[Pair | Reject]:
        sources, targets = (self._records(file) for file in self._trees)
        pairs = (
            (item.line, item if isinstance(item, Reject) else self._attach_trees(item, records))
            for item, *records in zip(self._bare_pairs(), sources, targets, strict=False)
        )
        unmatched = (self._unmatched_trees(file) for file in self._files if file in self._by_line)
        for _, item in heapq.merge(pairs, *unmatched, key=lambda numbered: numbered[0]):
            yield item

    def line_count(self) -> int | None:
        return self._text.line_count() if self._text else _count(self._files[0].lines())

    def _match_files(self) -> set[TreeFile]:
        """Refuse files that do not go together, and return those that are matched line by line."""
        sentences, by_line = _count(self._bare_pairs()), set()
        for file in self._files:
            trees = _count(file.records())
            lines_match = all(map(self._has_tree_per_line, {file} if self._text else self._files))
            if lines_match and (trees != sentences or _has_blank_inside(file)):
                by_line.add(file)
            elif trees != sentences:
                raise PhrasemillError(
                    f"{self.name} has {sentences} {'sentences' if self._text else 'trees'} but "
                    f"{file.name} has {trees} trees. Give one for each, in the same order: find "
                    "where they drift apart. Write (()) for a parse that failed."
                )
        return by_line

    def _has_tree_per_line(self, file: TreeFile) -> bool:
        filled = list(map(_has_content, file.lines()))
        return len(filled) == self.line_count() and sum(filled) == _count(file.records())

    def _unmatched_trees(self, file: TreeFile) -> Iterator[tuple[int, Pair | Reject]]:
        """Yield a reject for each tree that is beside no sentence, in a file matched by line."""
        lines, line = (item.line for item in self._bare_pairs()), 0
        reason = f"this line of {self.name} is blank; give the tree its sentence, or take it out"
        for record in filter(_has_content, file.lines()):
            while line < record.line:
                line = next(lines, sys.maxsize)
            if line != record.line:
                yield record.line, Reject(file.name, record.line, reason, record.text)

    def _bare_pairs(self) -> Iterator[_BarePair | Reject]:
        if self._text is None:
            yield from (_BarePair(record.line, (None, None)) for record in self._files[0].records())
        elif isinstance(self._text, TextFile):
            for number, text, fault in self._text.lines():
                if fault:
                    yield Reject(self.name, number, fault, text)
                elif text.strip():
                    yield _BarePair(number, (None, text) if self._trees[0] else (text, None))
        else:
            for item in self._text.read():
                if isinstance(item, Reject) and not item.is_pair:
                    yield item
                else:
                    pair = item if isinstance(item, Pair) else Pair.from_reject(item)
                    yield _BarePair(pair.line, (pair.source, pair.target), pair.links)

    def _records(self, file: TreeFile | None) -> Iterator[Record | None]:
        """Return the tree record for each pair in turn, or None for a side with no file."""
        if file is None:
            return repeat(None)
        if file not in self._by_line:
            return file.records()
        lines = file.lines()
        return (next(r for r in lines if r.line == item.line) for item in self._bare_pairs())

    def _attach_trees(self, item: _BarePair, records: list[Record | None]) -> Pair | Reject:
        """Parse a pair's trees and check the pair, or reject it at the line of the faulty tree."""
        sides: list[tuple[str, str | None]] = []
        for sentence, file, record in zip(item.sides, self._trees, records, strict=True):
            if not file or not record or (sentence is not None and not sentence.strip()):
                sides.append((sentence or "", None))
                continue
            try:
                sides.append(attach_tree(sentence, file.parse(record), self._options))
            except TreeError as error:
                location = f" (the pair is {self.name}, line {item.line})" if self._text else ""
                text = "\t".join(" ".join((side or record.text).split()) for side in item.sides)
                return Reject(file.name, record.line + error.line, f"{error}{location}", text)
        (source, source_tree), (target, target_tree) = sides
        pair = Pair(item.line, source, target, item.links, source_tree, target_tree)
        return check_pair(self.name, pair, self._options)


def _has_content(record: Record) -> bool:
    return bool(record.text.strip() or record.fault)


def _has_blank_inside(file: TreeFile) -> bool:
    return any(b > a for a, b in pairwise(map(_has_content, file.lines())))


def _count(items: Iterable[object]) -> int:
    return sum(1 for _ in items)


def _unspaced(text: str) -> str:
    return tidy(text).replace(" ", "")
