"""Formats a sentence's matches and terms for a terminal."""

from collections.abc import Iterator, Sequence

from phrasemill.api.translations import Matches, percent
from phrasemill_cli.display.terminal import format_table, printable

_VERDICTS = {"pin": "pinned", "accept": "accepted", None: ""}


def match_lines(found: Matches) -> Iterator[str]:
    for match in found.matches:
        place = f"{match.corpus} ({match.file}, line {match.line})"
        yield printable(f"{percent(match.similarity):>3}%  {place}")
        rows = [("Match", match.source, match.source_marks), ("", match.target, match.target_marks)]
        if match.similarity < 1:
            rows.insert(0, ("Text", found.text, match.text_marks))
        yield from (printable(f"      {name:7}{_bracketed(*side)}") for name, *side in rows)  # type: ignore[arg-type]
    if found.terms:
        terms = [
            (t.source, t.target, _VERDICTS[t.verdict], ", ".join(f"not {x}" for x in t.rejected))
            for t in found.terms
        ]
        yield from ["\nTerms" if found.matches else "Terms"]
        yield from (f"      {line}" for line in format_table(terms, "<<<<"))


def _bracketed(text: str, marks: Sequence[tuple[int, int]]) -> str:
    for start, stop in reversed(marks):
        text = f"{text[:start]}[{text[start:stop]}]{text[stop:]}"
    return text
