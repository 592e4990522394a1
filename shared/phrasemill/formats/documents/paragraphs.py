"""A document in one language, as its paragraphs."""

from typing import NamedTuple

import regex

# Of one document. A long novel has a tenth of it.
MAX_CHARACTERS = 16_000_000
_SAMPLE_PARAGRAPHS, _SAMPLE_CHARACTERS = 100, 40_000

# Lines are joined with no space where both ends are in a script that has none.
_UNSPACED = regex.compile(r"[\p{Han}\p{Hiragana}\p{Katakana}\u3000-\u303f\uff00-\uff65ー]")


class Paragraph(NamedTuple):
    """A paragraph, a heading, an item of a list, a table's cell or a subtitle."""

    text: str  # With a line feed wherever the file only wraps it.
    line: int  # Or the number of a cue, or of a paragraph in a DOCX file, which has no lines.
    is_heading: bool = False
    seconds: tuple[float, float] | None = None  # When a subtitle appears, and when it goes.


class TextDocument(NamedTuple):
    """The text of a file."""

    name: str
    paragraphs: list[Paragraph]
    unit: str = "line"  # What a paragraph's `line` counts.
    is_split: bool = False  # Each paragraph is one sentence, which is kept as it is.

    @property
    def character_count(self) -> int:
        return sum(len(paragraph.text) for paragraph in self.paragraphs)

    @property
    def is_subtitles(self) -> bool:
        return self.paragraphs[0].seconds is not None

    def sample(self) -> str:
        """Return some text from all over the document, which is enough to tell its language."""
        chosen = self.paragraphs[:: max(len(self.paragraphs) // _SAMPLE_PARAGRAPHS, 1)]
        return "\n".join(
            paragraph.text[: _SAMPLE_CHARACTERS // len(chosen)] for paragraph in chosen
        )


def line_joint(before: str, after: str) -> str:
    """Return what stands between two pieces of text that were on lines or cues of their own."""
    return "" if _UNSPACED.match(before[-1:]) and _UNSPACED.match(after[:1]) else " "


def join_sentences(sentences: list[str]) -> str:
    """Return some sentences as one text."""
    text = ""
    for sentence in sentences:
        text += (line_joint(text, sentence) if text else "") + sentence
    return text
