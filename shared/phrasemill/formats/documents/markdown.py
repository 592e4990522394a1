"""Reads the prose of a Markdown file, without its markup, front matter and blocks of code."""

import re
from collections.abc import Iterator

from markdown_it import MarkdownIt
from markdown_it.token import Token

from phrasemill.formats.documents import html
from phrasemill.formats.documents.paragraphs import Paragraph

_FRONT_MATTER = re.compile(r"\A(---|\+\+\+)\n[\w-]+ ?[:=].{0,5000}?\n\1\n", re.DOTALL)
_HEADING_ANCHOR = re.compile(r"\{ ?#[^{}]{1,200}\}\s*$|\[\[[\w-]{1,200}\]\]\s*$")
_TEXT_TOKENS = ("text", "code_inline")


def read_paragraphs(name: str, text: str) -> Iterator[Paragraph]:
    """Yield each paragraph, heading, item and cell, by CommonMark with GitHub's tables."""
    text = _FRONT_MATTER.sub(lambda matter: "\n" * matter[0].count("\n"), text)
    text = text.replace("\0", " ")  # CommonMark would make it a replacement character.
    is_heading, line = False, 1
    for token in MarkdownIt("commonmark").enable(["table", "strikethrough"]).parse(text):
        line = token.map[0] + 1 if token.map else line
        if token.type == "inline":
            plain = "".join(map(_plain_text, token.children or ()))
            yield Paragraph(
                _HEADING_ANCHOR.sub("", plain) if is_heading else plain, line, is_heading
            )
        elif token.type == "html_block":
            yield from html.read_paragraphs(name, [token.content], line)
        is_heading = token.type == "heading_open"


def _plain_text(token: Token) -> str:
    if token.type in _TEXT_TOKENS:
        return token.content
    if token.type == "html_inline":
        return " " if token.content.lower().startswith("<br") else ""
    return "\n" if token.type.endswith("break") else ""
