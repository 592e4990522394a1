"""Splits a document's paragraphs into sentences, by the rules of its language."""

from collections.abc import Iterator
from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import regex
import sentencex

from phrasemill.formats.documents.paragraphs import Paragraph, TextDocument, line_joint
from phrasemill.languages import base_language
from phrasemill.numeric.arrays import Doubles, Ints, offsets

# sentencex keeps a quotation whole, however long, while a translation may not quote at all. So it
# is given the text without quotation marks. Apostrophes stay.
_QUOTE = regex.compile(r"[\p{Quotation_Mark}--['’]]|(?<!\p{L})['’]", regex.V1)
# Of the quotation marks and spaces between two sentences, those that close the first.
_CLOSING = regex.compile(r"\S*+(?: [»›](?= ))? |[”’」』]*+")
# sentencex takes quadratic time, so it gets a long paragraph in pieces.
_PIECE = regex.compile(r"(?s).{1,3000}$|.{0,3000}(?:[。！？]|[.!?] )|.{1,3000}")
_LETTER = regex.compile(r"\p{L}{2}|\p{Lo}")
_GOES_ON = regex.compile(r"\W{0,3}\p{Ll}|と(?:[言思聞書答尋]|い[ういっ]|、)|って|[)）]")
# A full stop with no space after it, as in X.Y.Z, and the French titles that sentencex lacks.
_NO_END = regex.compile(r"\.$|(?:^|\s)(?:M|MM|Mme|Mlle)\.\s*$")
# Thai and Lao have a space between sentences, and between some phrases too.
_THAI_SENTENCE = regex.compile(r".{40,}?[\p{Thai}\p{Lao}] (?=[\p{Thai}\p{Lao}].{20})")
_SENTENCE_END = regex.compile(r"[\p{Sentence_Terminal}…\p{Pe}♪][\p{Quotation_Mark}\p{Pe}]*$")
_SPEAKER_DASH = regex.compile(r"^[-–] ?(?=\D)")
# A sentence goes on over a pause between cues of up to so many seconds, and over so many cues.
_MAX_PAUSE, _MAX_CUES = 2.5, 8
_MIN_ENDING_SHARE = 0.15  # Of the cues.


class Break(IntEnum):
    """What comes before a sentence."""

    NONE = 0
    PARAGRAPH = 1
    HEADING = 2  # The start of one.


class SplitDocument(NamedTuple):
    """A document's sentences, with what comes before each and where it is."""

    sentences: list[str]
    breaks: Ints
    lines: Ints
    times: Doubles | None = None  # Of subtitles: about when each sentence starts, in seconds.

    @classmethod
    def of_sentences(cls, sentences: list[str]) -> "SplitDocument":
        """Return a document that has a sentence on each line, and no other layout."""
        return cls(sentences, np.zeros(len(sentences), np.int64), np.arange(len(sentences)) + 1)

    @property
    def size(self) -> int:
        return len(self.sentences)

    def places(self, unit: str) -> list[str]:
        """Return where each sentence starts, in words for people."""
        if self.times is None:
            return [f"{unit} {line}" for line in self.lines.tolist()]
        return [f"{s // 3600}:{s // 60 % 60:02}:{s % 60:02}" for s in map(int, self.times)]


def split_document(document: TextDocument, language: str, *, by_cue: bool = False) -> SplitDocument:
    """Return a document's sentences. One runs on over several cues, unless `by_cue` is given."""
    if document.is_split:
        return SplitDocument.of_sentences([paragraph.text for paragraph in document.paragraphs])
    sentences, breaks, lines, times = [], [], [], []
    for group in _running_texts(document.paragraphs, by_cue=by_cue):
        parts = _lines(group)
        joints = [_joint(a, b) for a, b in pairwise(parts)] + [""]
        pieces = [part.text + joint for part, joint in zip(parts, joints, strict=True)]
        text, starts = "".join(pieces), offsets(np.array(list(map(len, pieces))))
        for start, end in pairwise([0, *sentence_ends(text, language)]):
            part = parts[index := int(starts.searchsorted(start, "right")) - 1]
            first = Break.HEADING if part.is_heading else Break.PARAGRAPH
            sentences.append(text[start:end].strip())
            breaks.append(Break.NONE if start or part.seconds else first)
            lines.append(part.line if document.unit == "line" else group[0].line)
            if part.seconds:
                times.append(np.interp(start, starts[index : index + 2], part.seconds))
    return SplitDocument(
        sentences,
        np.array(breaks, np.int64),
        np.array(lines, np.int64),
        np.array(times) if times else None,
    )


def sentence_ends(text: str, language: str) -> list[int]:
    """Return where each sentence of a paragraph ends. The last is the paragraph's end."""
    bare = _QUOTE.sub("", text)
    kept = np.delete(np.arange(len(text)), [quote.start() for quote in _QUOTE.finditer(text)])
    ends, end, has_word = [], 0, False  # `end` is that of the last piece.
    for piece in _raw_sentences(bare, base_language(language)):
        start = bare.index(piece, end)
        if has_word and not (
            _GOES_ON.match(piece) or _NO_END.search(bare[max(end - 8, 0) : start])
        ):
            last = int(kept[end - 1]) + 1
            closing = _CLOSING.match(text[last : kept[start]])
            ends.append(last + (closing.end() if closing else 0))
            has_word = False
        end, has_word = start + len(piece), has_word or bool(_LETTER.search(piece))
    return [*ends, len(text)]


def lacks_punctuation(document: TextDocument) -> bool:
    """Return whether a document is subtitles that seldom mark the end of a sentence."""
    endings = (_ends_sentence(cue.text) for cue in document.paragraphs)
    return document.is_subtitles and sum(endings) < _MIN_ENDING_SHARE * len(document.paragraphs)


def _ends_sentence(text: str) -> bool:
    return bool(_SENTENCE_END.search(text[-10:]))


def _raw_sentences(text: str, language: str) -> Iterator[str]:
    """Yield the sentences that sentencex finds, without the spaces around them."""
    for piece in _PIECE.findall(text):
        for sentence in sentencex.segment(language, piece):
            ends = (
                [m.end() for m in _THAI_SENTENCE.finditer(sentence)]
                if language in ("th", "lo")
                else []
            )
            parts = (sentence[a:b].strip() for a, b in pairwise([0, *ends, len(sentence)]))
            yield from filter(None, parts)


def _running_texts(paragraphs: list[Paragraph], *, by_cue: bool) -> Iterator[list[Paragraph]]:
    """Yield each paragraph alone, but cues in the groups over which a sentence may run."""
    group: list[Paragraph] = []
    for paragraph, following in zip(paragraphs, [*paragraphs[1:], None], strict=False):
        group.append(paragraph)
        if not by_cue and paragraph.seconds and following and following.seconds:
            is_near = following.seconds[0] - paragraph.seconds[1] <= _MAX_PAUSE
            is_open = not (_ends_sentence(paragraph.text) or _SPEAKER_DASH.match(following.text))
            if is_near and is_open and len(group) < _MAX_CUES:
                continue
        yield group
        group = []


def _joint(line: Paragraph, following: Paragraph) -> str:
    """Return what joins two lines. In Chinese subtitles, a cue's end often stands for a comma."""
    is_cue_end = line.seconds and line.line != following.line and line.text[-1:].isalnum()
    return " " if is_cue_end else line_joint(line.text, following.text)


def _lines(group: list[Paragraph]) -> list[Paragraph]:
    """Return each line of some paragraphs as a paragraph. A cue's lines share its time."""
    lines = []
    for paragraph in group:
        texts = paragraph.text.split("\n")
        if not paragraph.seconds:
            lines += [
                paragraph._replace(text=t, line=paragraph.line + k) for k, t in enumerate(texts)
            ]
            continue
        ends = offsets(np.array(list(map(len, texts))))
        times = pairwise(np.interp(ends, [0, ends[-1]], paragraph.seconds).tolist())
        for text, seconds in zip(texts, times, strict=True):
            lines.append(paragraph._replace(text=_SPEAKER_DASH.sub("", text), seconds=seconds))
    return lines
