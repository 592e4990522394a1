"""A reader for training sentences, as trees in any notation or as the columns of CoNLL-2000."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby, islice
from typing import NamedTuple, TypeVar

from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.text_file import Line, TextFile
from phrasemill.formats.pairs import Reject
from phrasemill.formats.treebanks.notations import NOTATIONS, TreeFile
from phrasemill.trees.chunks import OUTSIDE, chunk_states
from phrasemill.trees.dependencies import Word, as_dependencies
from phrasemill.trees.tree import TreeError, as_field

T = TypeVar("T")
Notify = Callable[[str], None]

# Every so many sentences, one is kept out of training, to be scored.
HELD_OUT_EVERY = 20
MIN_SENTENCES = 2 * HELD_OUT_EVERY

_MAX_REPORTS, _SAMPLE_LINES = 20, 200
_STATE = re.compile(r"O|[BIES]-\S+")
_GIVE_TREEBANK = "Give a treebank, such as one of Universal Dependencies."
_COLUMNS = "a word, its tag and its chunk (B-NP, I-NP or O)"


class ChunkedSentence(NamedTuple):
    """A sentence's words, with the tag and the chunk state of each."""

    words: list[str]
    tags: list[str]
    states: list[str]  # See `chunk_states`.


def read_trees(files: Sequence[TextFile], notify: Notify) -> list[list[Word]]:
    """Read dependency trees. Bracketed trees are converted by the head rules."""
    return list(
        without_rejects((item for file in files for item in _parse_trees(TreeFile(file))), notify)
    )


def read_chunks(files: Sequence[TextFile], notify: Notify) -> list[ChunkedSentence]:
    """Read chunked sentences, from CoNLL-2000 columns or derived from trees."""
    return list(without_rejects((item for file in files for item in _parse_chunks(file)), notify))


def split_held_out(
    sentences: list[T], name: str, remedy: str = _GIVE_TREEBANK
) -> tuple[list[T], list[T]]:
    """Split sentences into those to train on and those held out for scoring."""
    if len(sentences) < MIN_SENTENCES:
        raise PhrasemillError(
            f"{name} has {len(sentences)} usable sentences, and training needs at least "
            f"{MIN_SENTENCES}. {remedy}"
        )
    training = [sentence for k, sentence in enumerate(sentences, 1) if k % HELD_OUT_EVERY]
    return training, sentences[HELD_OUT_EVERY - 1 :: HELD_OUT_EVERY]


def without_rejects(items: Iterable[T | Reject], notify: Notify) -> Iterator[T]:
    """Yield the usable sentences, and report the others."""
    skipped = 0
    for item in items:
        if not isinstance(item, Reject):
            yield item
        elif (skipped := skipped + 1) <= _MAX_REPORTS:
            notify(f"Skipped {item}.")
    if skipped > _MAX_REPORTS:
        notify(f"Skipped {skipped - _MAX_REPORTS:,} more broken sentences.")


def _parse_trees(file: TreeFile) -> Iterator[list[Word] | Reject]:
    for record in file.records():
        try:
            if tree := file.parse(record).tree:
                yield as_dependencies(tree)
            else:
                reason = "it has no tree; parse it, or fill in its heads"
                yield Reject(file.name, record.line, reason, record.text)
        except TreeError as error:
            yield Reject(file.name, record.line + error.line, str(error), record.text)


def _parse_chunks(file: TextFile) -> Iterator[ChunkedSentence | Reject]:
    rows = list(islice(filter(None, (line.text.split() for line in file.lines())), _SAMPLE_LINES))
    if 2 * sum(bool(_STATE.fullmatch(row[-1])) for row in rows) > len(rows):
        for is_sentence, lines in groupby(file.lines(), _is_word):
            if is_sentence:
                yield _parse_columns(file.name, lines)
        return
    try:
        trees = TreeFile(file)
    except PhrasemillError:
        raise PhrasemillError(
            f"{file.name} has no chunks and no trees. Give lines of {_COLUMNS}, or {NOTATIONS}."
        ) from None
    for words in _parse_trees(trees):
        if isinstance(words, Reject):
            yield words
        else:
            forms, tags = [word.form for word in words], [word.tag for word in words]
            yield ChunkedSentence(forms, tags, chunk_states(words))


def _is_word(line: Line) -> bool:
    return bool(line.text.strip()) and not line.text.startswith("-DOCSTART-")


def _parse_columns(name: str, lines: Iterable[Line]) -> ChunkedSentence | Reject:
    """Parse one sentence of CoNLL-2000 columns, normalizing its states to B-, I- and O.

    A chunk may also start with I-, end with E-, or be one word with S-.
    """
    sentence, open_label = ChunkedSentence([], [], []), None
    for line in lines:
        cells = line.text.strip().split("\t" if line.text.count("\t") > 1 else None)
        if line.fault or len(cells) != len(ChunkedSentence._fields):
            reason = line.fault or f"{len(cells)} columns; give {_COLUMNS}"
            return Reject(name, line.number, reason, line.text)
        word, tag, state = map(as_field, cells)
        if not _STATE.fullmatch(state):
            reason = f"{state[:20]!r} is not a chunk; write O, or B- or I- before a label"
            return Reject(name, line.number, reason, line.text)
        prefix, label = state[0], state[2:]
        if state != OUTSIDE:
            state = f"{'I' if prefix in 'IE' and label == open_label else 'B'}-{label}"
        open_label = label if prefix in "BI" else None
        for column, cell in zip(sentence, (word, tag, state), strict=True):
            column.append(cell)
    return sentence
