"""Gives sentence pairs their trees, or makes pairs of trees alone."""

import heapq
import sys
from collections.abc import Generator, Iterable, Iterator
from itertools import pairwise, repeat
from typing import NamedTuple

from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.pairs import Input, Pair, ReadOptions, Reject, checked_pair
from phrasemill.formats.treebanks.notations import Record, TreeFile
from phrasemill.text.tokenizer import tidy
from phrasemill.trees.leaves import fitted
from phrasemill.trees.tree import Parse, TreeError, as_cell


def with_tree(sentence: str | None, parse: Parse, options: ReadOptions) -> tuple[str, str | None]:
    """A side and its packed tree. With no `sentence`, the leaves make it."""
    if parse.tree is None:
        return parse.text if sentence is None else sentence, None
    tree = parse.tree
    if options.tokenized:
        sentence = " ".join(tree.words) if sentence is None else options.clean(sentence)
    else:
        tree = tree._replace(words=[as_cell(tidy(word)) for word in tree.words])
        # A contraction gives way to its words, since those are what is aligned.
        is_own = sentence is None or (
            parse.surface != parse.text and _letters(sentence) == _letters(parse.surface)
        )
        sentence = tidy(parse.text if is_own else sentence or "")
    return sentence, fitted(tree, sentence, tokenized=options.tokenized).pack()


class _Unread(NamedTuple):
    """What is known of a pair before its trees. A side that is None comes from its tree."""

    line: int
    sides: tuple[str | None, str | None]
    links: str | None = None


class WithTrees:
    """The k-th tree is the k-th sentence's. `text` has pairs, or the side that has no trees."""

    def __init__(
        self,
        text: Input | TextFile | None,
        trees: tuple[TreeFile | None, TreeFile | None],
        options: ReadOptions,
    ) -> None:
        self._text, self._trees, self._options = text, trees, options
        self._files = [file for file in trees if file]
        self.name = (text or self._files[0]).name
        self.notes = [] if text is None or isinstance(text, TextFile) else text.notes
        self._by_line = self._count()

    def read(self) -> Generator[Pair | Reject]:
        sources, targets = (self._records(file) for file in self._trees)
        pairs = (
            (item.line, item if isinstance(item, Reject) else self._pair(item, records))
            for item, *records in zip(self._items(), sources, targets, strict=False)
        )
        strays = (self._strays(file) for file in self._files if file in self._by_line)
        for _, item in heapq.merge(pairs, *strays, key=lambda numbered: numbered[0]):
            yield item

    def line_count(self) -> int | None:
        return self._text.line_count() if self._text else _length(self._files[0].lines())

    def _count(self) -> set[TreeFile]:
        """Refuses files that do not go together. Returns those that are matched line by line."""
        sentences, by_line = _length(self._items()), set()
        for file in self._files:
            trees = _length(file.records())
            is_alike = all(map(self._is_a_tree_a_line, {file} if self._text else self._files))
            if is_alike and (trees != sentences or _has_blank_inside(file)):
                by_line.add(file)
            elif trees != sentences:
                raise PhrasemillError(
                    f"{self.name} has {sentences} {'sentences' if self._text else 'trees'} but "
                    f"{file.name} has {trees} trees. Give one for each, in the same order: find "
                    "where they drift apart. Write (()) for a parse that failed."
                )
        return by_line

    def _is_a_tree_a_line(self, file: TreeFile) -> bool:
        filled = list(map(_is_filled, file.lines()))
        return len(filled) == self.line_count() and sum(filled) == _length(file.records())

    def _strays(self, file: TreeFile) -> Iterator[tuple[int, Pair | Reject]]:
        """Of a file that is matched line by line, the trees that are beside no sentence."""
        lines, line = (item.line for item in self._items()), 0
        reason = f"this line of {self.name} is blank; give the tree its sentence, or take it out"
        for record in filter(_is_filled, file.lines()):
            while line < record.line:
                line = next(lines, sys.maxsize)
            if line != record.line:
                yield record.line, Reject(file.name, record.line, reason, record.text)

    def _items(self) -> Iterator[_Unread | Reject]:
        if self._text is None:
            yield from (_Unread(record.line, (None, None)) for record in self._files[0].records())
        elif isinstance(self._text, TextFile):
            for number, text, fault in self._text.lines():
                if fault:
                    yield Reject(self.name, number, fault, text)
                elif text.strip():
                    yield _Unread(number, (None, text) if self._trees[0] else (text, None))
        else:
            for item in self._text.read():
                is_pair = isinstance(item, Pair) or item.is_pair
                pair = item if isinstance(item, Pair) else Pair.of_reject(item) if is_pair else None
                yield _Unread(pair.line, pair[1:3], pair.links) if pair else item  # type: ignore[misc]

    def _records(self, file: TreeFile | None) -> Iterator[Record | None]:
        if file is None:
            return repeat(None)
        if file not in self._by_line:
            return file.records()
        lines = file.lines()
        return (next(r for r in lines if r.line == item.line) for item in self._items())

    def _pair(self, item: _Unread, records: list[Record | None]) -> Pair | Reject:
        sides: list[tuple[str, str | None]] = []
        for sentence, file, record in zip(item.sides, self._trees, records, strict=True):
            if not file or not record or (sentence is not None and not sentence.strip()):
                sides.append((sentence or "", None))
                continue
            try:
                sides.append(with_tree(sentence, file.parse(record), self._options))
            except TreeError as error:
                whose = f" (the pair is {self.name}, line {item.line})" if self._text else ""
                text = "\t".join(" ".join((side or record.text).split()) for side in item.sides)
                return Reject(file.name, record.line + error.line, f"{error}{whose}", text)
        (source, source_tree), (target, target_tree) = sides
        pair = Pair(item.line, source, target, item.links, source_tree, target_tree)
        return checked_pair(self.name, pair, self._options)


def _is_filled(record: Record) -> bool:
    return bool(record.text.strip() or record.fault)


def _has_blank_inside(file: TreeFile) -> bool:
    return any(b > a for a, b in pairwise(map(_is_filled, file.lines())))


def _length(items: Iterable[object]) -> int:
    return sum(1 for _ in items)


def _letters(text: str) -> str:
    return tidy(text).replace(" ", "")
