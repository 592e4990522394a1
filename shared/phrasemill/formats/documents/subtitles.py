"""Reads the cues of SRT, WebVTT and SBV subtitles."""

import html
import re
from collections.abc import Iterator

import pysubs2

from phrasemill.formats.documents.paragraphs import Paragraph

# Italics, a speaker's name or the time of a word. pysubs2's own pattern can take quadratic time.
_TAG = re.compile(r"</?[A-Za-z0-9][^<>\n]{0,200}>|\{\\[^{}\n]{0,200}\}")
_BLANK_LINES = re.compile(r"\n\s*\n")


def read_paragraphs(text: str) -> Iterator[Paragraph]:
    """Yield each cue, without its markup. pysubs2 reads SBV as it does SRT."""
    kind = "vtt" if text.lstrip().startswith("WEBVTT") else "srt"
    cues = pysubs2.SSAFile.from_string(_BLANK_LINES.sub("\n\n", text), kind, keep_html_tags=True)
    for number, cue in enumerate(cues, 1):
        # After a blank line come WebVTT's notes, and the name of the next cue.
        lines = cue.text.partition(r"\N\N")[0].replace(r"\N", "\n")
        seconds = cue.start / 1000, cue.end / 1000
        yield Paragraph(html.unescape(_TAG.sub("", lines)), number, seconds=seconds)
