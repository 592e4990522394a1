"""A reader for names in CoNLL's columns: a word or a character on each line, and its tag last."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.text_file import Line, TextFile
from phrasemill.formats.pairs import Reject
from phrasemill.formats.treebanks.training_data import Notify, without_rejects
from phrasemill.text.names.spans import Name, NamedSentence
from phrasemill.text.tokenizer import tidy

# BIO, BIOES, and their spellings as BMES and BILOU.
_TAG = re.compile(r"O|([BIESMLU])[-_](\S{1,40})")
_GOES_ON, _STAYS_OPEN = "IEML", "BIM"
_LAYOUT = "a word or a character, and then its tag (B-PER, I-PER or O)"
# A file in which this share of the words have one character has a character on each line.
_CHARACTER_SHARE = 0.98


def read_named(files: Sequence[TextFile], notify: Notify) -> list[NamedSentence]:
    """Return the sentences with their names, and report those that cannot be used."""
    return list(without_rejects((item for file in files for item in _sentences(file)), notify))


def _sentences(file: TextFile) -> Iterator[NamedSentence | Reject]:
    rows = [line.text.split() for line in file.sample() if _is_row(line)]
    tagged = [row for row in rows if len(row) > 1 and any(map(_TAG.fullmatch, row[1:]))]
    if 2 * len(tagged) <= len(rows):
        raise PhrasemillError(f"{file.name} has no tagged names. On each line give {_LAYOUT}.")
    # Universal NER numbers its words, and has more columns after the tag.
    word = int(all(row[0].isdigit() and len(row) > 3 for row in tagged))
    is_last = 2 * sum(bool(_TAG.fullmatch(row[-1])) for row in tagged) > len(tagged)
    columns = word, -1 if is_last and not word else word + 1
    is_by_character = sum(len(row[word]) == 1 for row in tagged) >= _CHARACTER_SHARE * len(tagged)
    for is_sentence, lines in groupby(file.lines(), lambda line: bool(line.text.strip())):
        if is_sentence and (kept := list(filter(_is_row, lines))):
            yield _parse(file.name, kept, columns, "" if is_by_character else " ")


def _is_row(line: Line) -> bool:
    is_comment = line.text.startswith("#") and not _TAG.fullmatch(line.text.split()[-1])
    return not is_comment and not line.text.startswith("-DOCSTART-")


def _parse(
    file: str, lines: Iterable[Line], columns: tuple[int, int], separator: str
) -> NamedSentence | Reject:
    """Parse one sentence. A name may also start with I-, as in the first CoNLL files."""
    words, names, size, open_type = [], list[Name](), 0, None
    for line in lines:
        cells = line.text.split()
        if line.text[0].isspace() and len(cells) == 1:  # The character is itself a space.
            cells = [" ", *cells]
        if line.fault or len(cells) <= max(*columns, 1):
            return Reject(file, line.number, line.fault or f"it needs {_LAYOUT}", line.text)
        word, written = tidy(cells[columns[0]]), cells[columns[1]]
        if not (tag := _TAG.fullmatch(written)):
            reason = f"{written[:20]!r} is not a tag; write O, or B- or I- before a type"
            return Reject(file, line.number, reason, line.text)
        if word and tag[1]:
            goes_on = tag[1] in _GOES_ON and tag[2] == open_type
            names.append(Name(names.pop().start if goes_on else size, size + len(word), tag[2]))
        if word or not tag[1]:
            open_type = tag[2] if tag[1] and tag[1] in _STAYS_OPEN else None
        words.append(word or " ")
        size += len(words[-1]) + len(separator)
    return NamedSentence(separator.join(words), names)
