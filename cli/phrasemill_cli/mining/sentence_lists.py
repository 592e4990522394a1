"""Reads one side of `mine`: lines of sentences, with or without ids, or documents."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from phrasemill.errors import NothingToReadError, PhrasemillError, UsageError
from phrasemill.formats.detection.file_discovery import buffer_if_stream
from phrasemill.formats.documents.collection import DocumentReader, is_marked_up
from phrasemill.formats.documents.reader import refuse_other_types
from phrasemill.formats.files.archives import is_zip
from phrasemill.formats.files.input_file import StoredFile
from phrasemill.formats.files.text_file import TextFile
from phrasemill.languages import LanguagePair
from phrasemill.system.memory import budget, format_size
from phrasemill_cli.display.terminal import notify
from phrasemill_miner.sentence_splitting import split_document

_BYTES_PER_SENTENCE = 20_000  # What mining takes at its peak, for a sentence of each side.
_ID = re.compile(r"\S+\t")


class ListedSentence(NamedTuple):
    """A sentence, and where it first occurs."""

    text: str
    file: str
    place: str  # Its id, if it has one.


def read_sentences(
    name: str, pair: LanguagePair, side: int, encoding: str | None, *, has_ids: bool
) -> list[ListedSentence]:
    """Return the distinct sentences. A repeated one would be its own best rival."""
    given = buffer_if_stream(name)
    if isinstance(given, StoredFile) and (has_ids or not (is_zip(given) or is_marked_up(given))):
        found = _lines(given, pair[side], encoding, has_ids=has_ids)
    elif has_ids:
        raise UsageError(f"{name} is a folder, and --ids reads one file for each side.")
    else:
        found = _documents(given, DocumentReader(pair, encoding), pair[side])
    distinct: dict[str, ListedSentence] = {}
    most = budget() // _BYTES_PER_SENTENCE
    for text, file, place in found:
        if key := text.strip():
            distinct.setdefault(key, ListedSentence(text, file, place))
        if len(distinct) > most:
            raise PhrasemillError(
                f"{name} has over {most:,} sentences, which is all that {format_size(budget())} of "
                "memory can mine. Split it, as by date or subject, and mine each part."
            )
    if not distinct:
        raise NothingToReadError(f"{name} has no text. Check that it is the file that you meant.")
    return list(distinct.values())


def _lines(
    file: StoredFile, language: str, encoding: str | None, *, has_ids: bool
) -> Iterator[tuple[str, str, str]]:
    refuse_other_types(file)
    text = TextFile(file, encoding, [language])
    notify(*(f"{text.name}: {note}." for note in text.notes))
    if not has_ids and all(_ID.match(line.text) for line in text.sample()):
        notify(f"Warning: each line of {text.name} seems to begin with an id. If so, add --ids.")
    for line in text.lines():
        place, tab, sentence = (
            line.text.partition("\t") if has_ids else (f"line {line.number}", "\t", line.text)
        )
        if line.fault:
            notify(f"Passed over {text.name}, line {line.number}: {line.fault}.")
        elif line.text.strip() and not (tab and place.strip()):
            raise PhrasemillError(
                f"{text.name}, line {line.number}: it has no id and tab before its sentence. Add "
                "them, or leave out --ids."
            )
        yield "" if line.fault else sentence, text.name, place


def _documents(
    given: str | StoredFile, reader: DocumentReader, language: str
) -> Iterator[tuple[str, str, str]]:
    files = reader.read([given], [language])
    notify(*reader.notes)
    for _, document, _ in files:
        split = split_document(document, language)
        for sentence, place in zip(split.sentences, split.places(document.unit), strict=True):
            yield sentence, document.name, place
