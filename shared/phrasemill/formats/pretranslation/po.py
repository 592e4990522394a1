"""The untranslated messages of a PO file.

Each is filled, flagged as fuzzy, and given a translator's comment with the quality of its match.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from phrasemill.formats.gettext.catalog import is_credits, parse_header
from phrasemill.formats.pretranslation.empty_targets import Contents, Draft, Edit, EmptyTarget

_STRING = r'"(?:[^"\\\r\n]|\\.)*+"'
_ITEM = re.compile(
    r"(?P<comment>#[^\r\n]*)|(?P<keyword>msgctxt|msgid_plural|msgid|msgstr(?:\s*\[\s*\d+\s*\])?|domain)"
    rf"\s*(?P<strings>{_STRING}(?:\s*{_STRING})*+)"
)
_ESCAPES = str.maketrans({"\\": r"\\", '"': r"\"", "\n": r"\n", "\t": r"\t", "\r": r"\r"})


class _Entry(NamedTuple):
    comments: list[re.Match[str]]
    items: dict[str, re.Match[str]]  # By keyword.

    @property
    def targets(self) -> list[re.Match[str]]:
        return [item for keyword, item in self.items.items() if keyword.startswith("msgstr")]


def read_contents(text: str, unescape: Callable[[str], str]) -> Contents:
    """Find the empty messages of a file whose syntax has been checked."""

    def value(item: re.Match[str] | None) -> str:
        strings = re.findall(_STRING, item["strings"]) if item else []
        return unescape("".join(string[1:-1] for string in strings))

    contents, singular = Contents([], []), 0
    line_end = next(iter(re.findall(r"\r\n|[\r\n]", text[:10_000])), "\n")
    for entry in _entries(text):
        context, source, plural = map(
            value, map(entry.items.get, ("msgctxt", "msgid", "msgid_plural"))
        )
        if not source and "msgctxt" not in entry.items:
            header = parse_header(value(entry.targets[0]))
            contents.languages.append((header.source, header.target))
            singular = header.singular
        elif source.strip() and not (any(map(value, entry.targets)) or is_credits(source, context)):
            # Where one form serves every number, it needs the plural's placeholders.
            forms = range(len(entry.targets))
            sources = [
                source if k == singular and len(forms) > 1 else plural or source for k in forms
            ]
            fill = partial(_fill, entry, line_end)
            contents.empty.append(EmptyTarget(entry.items["msgid"].start(), sources, fill))
    return contents


def _entries(text: str) -> Iterator[_Entry]:
    entry = _Entry([], {})
    for item in _ITEM.finditer(text):
        keyword = "".join((item["keyword"] or "").split())
        if entry.targets and not keyword.startswith("msgstr"):
            yield entry
            entry = _Entry([], {})
        if keyword == "domain" or re.match(
            r"#~(?!\|)", item[0]
        ):  # The comments so far were theirs.
            entry = _Entry([], {})
        elif keyword:
            entry.items[keyword] = item
        else:
            entry.comments.append(item)
    if entry.targets:
        yield entry


def _fill(entry: _Entry, line_end: str, drafts: Sequence[Draft]) -> list[Edit]:
    first = next(iter(entry.items.values()))

    def line_before(prefixes: tuple[str, ...], line: str) -> Edit:
        """Return a new line, before the first comment of the kinds that come after it."""
        at = next((c for c in entry.comments if c[0].startswith(prefixes)), first).start()
        return Edit(at, at, line + line_end)

    percent = min(draft.percent for draft in drafts)
    edits = [line_before(("#.", "#:", "#,", "#|"), f"# phrasemill: {percent}% match")]
    flags = [comment for comment in entry.comments if comment[0].startswith("#,")]
    if not flags:
        edits.append(line_before(("#|",), "#, fuzzy"))
    elif not any(re.search(r"\bfuzzy\b", comment[0]) for comment in flags):
        edits.append(Edit(flags[0].start() + 1, flags[0].start() + 1, ", fuzzy"))
    for target, draft in zip(entry.targets, drafts, strict=True):
        edits.append(Edit(*target.span("strings"), f'"{draft.text.translate(_ESCAPES)}"'))
    return edits
