"""Sentences to train on: trees in any notation, or the columns of CoNLL-2000."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby, islice
from typing import NamedTuple, TypeVar

from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.text_file import Line, TextFile
from phrasemill.formats.treebanks.notations import NOTATIONS, TreeFile
from phrasemill.trees.chunks import OUTSIDE, chunk_states
from phrasemill.trees.dependencies import Word, as_dependencies
from phrasemill.trees.tree import TreeError, as_cell

T = TypeVar("T")
Tell = Callable[[str], None]

# Every so many sentences, one is kept out of training, to be scored.
HELD_OUT_EVERY = 20
FEWEST_SENTENCES = 2 * HELD_OUT_EVERY

_SKIPS_SHOWN, _SAMPLE_LINES = 20, 200
_STATE = re.compile(r"O|[BIES]-\S+")
_COLUMNS = "a word, its tag and its chunk (B-NP, I-NP or O)"


class Chunked(NamedTuple):
    words: list[str]
    tags: list[str]
    states: list[str]  # See `chunk_states`.


class _Broken(NamedTuple):
    file: str
    line: int
    reason: str


def read_trees(files: Sequence[TextFile], tell: Tell) -> list[list[Word]]:
    """Brackets become dependencies by the head rules."""
    return _usable((one for file in files for one in _trees(TreeFile(file))), tell)


def read_chunks(files: Sequence[TextFile], tell: Tell) -> list[Chunked]:
    return _usable((one for file in files for one in _chunks(file)), tell)


def divided(sentences: list[T], name: str) -> tuple[list[T], list[T]]:
    """Those to learn from, and those to be scored on."""
    if len(sentences) < FEWEST_SENTENCES:
        raise PhrasemillError(
            f"{name} has {len(sentences)} usable sentences, and training needs at least "
            f"{FEWEST_SENTENCES}. Give a treebank, such as one of Universal Dependencies."
        )
    learnt = [sentence for k, sentence in enumerate(sentences, 1) if k % HELD_OUT_EVERY]
    return learnt, sentences[HELD_OUT_EVERY - 1 :: HELD_OUT_EVERY]


def _usable(items: Iterable[T | _Broken], tell: Tell) -> list[T]:
    sentences, skipped = [], 0
    for item in items:
        if not isinstance(item, _Broken):
            sentences.append(item)
        elif (skipped := skipped + 1) <= _SKIPS_SHOWN:
            tell(f"Skipped {item.file}, line {item.line}: {item.reason}.")
    if skipped > _SKIPS_SHOWN:
        tell(f"Skipped {skipped - _SKIPS_SHOWN:,} more broken sentences.")
    return sentences


def _trees(file: TreeFile) -> Iterator[list[Word] | _Broken]:
    for record in file.records():
        try:
            if tree := file.parse(record).tree:
                yield as_dependencies(tree)
            else:
                yield _Broken(
                    file.name, record.line, "it has no tree; parse it, or fill in its heads"
                )
        except TreeError as error:
            yield _Broken(file.name, record.line + error.line, str(error))


def _chunks(file: TextFile) -> Iterator[Chunked | _Broken]:
    rows = list(islice(filter(None, (line.text.split() for line in file.lines())), _SAMPLE_LINES))
    if 2 * sum(bool(_STATE.fullmatch(row[-1])) for row in rows) > len(rows):
        for is_sentence, lines in groupby(file.lines(), _is_word):
            if is_sentence:
                yield _of_columns(file.name, lines)
        return
    try:
        trees = TreeFile(file)
    except PhrasemillError:
        raise PhrasemillError(
            f"{file.name} has no chunks and no trees. Give lines of {_COLUMNS}, or {NOTATIONS}."
        ) from None
    for words in _trees(trees):
        if isinstance(words, _Broken):
            yield words
        else:
            yield Chunked([w.form for w in words], [w.tag for w in words], chunk_states(words))


def _is_word(line: Line) -> bool:
    return bool(line.text.strip()) and not line.text.startswith("-DOCSTART-")


def _of_columns(name: str, lines: Iterable[Line]) -> Chunked | _Broken:
    """A chunk may also start with I-, end with E-, or be one word with S-."""
    sentence, open_label = Chunked([], [], []), None
    for line in lines:
        cells = line.text.strip().split("\t" if line.text.count("\t") > 1 else None)
        if line.fault or len(cells) != len(Chunked._fields):
            return _Broken(
                name, line.number, line.fault or f"{len(cells)} columns; give {_COLUMNS}"
            )
        word, tag, state = map(as_cell, cells)
        if not _STATE.fullmatch(state):
            reason = f"{state[:20]!r} is not a chunk; write O, or B- or I- before a label"
            return _Broken(name, line.number, reason)
        place, label = state[0], state[2:]
        if state != OUTSIDE:
            state = f"{'I' if place in 'IE' and label == open_label else 'B'}-{label}"
        open_label = label if place in "BI" else None
        for column, cell in zip(sentence, (word, tag, state), strict=True):
            column.append(cell)
    return sentence
