"""The elements of a well-formed XML text, each with the slices that it has there.

A parser gives no positions for end tags or attributes, and those are what an edit needs.
"""

import html
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from phrasemill.formats.pretranslation.empty_targets import Edit

_QUOTED = r"""(?:"[^"]*+"|'[^']*+')"""
_TOKEN = re.compile(
    rf"<!--.*?-->|<!\[CDATA\[.*?\]\]>|<\?.*?\?>|<!(?:{_QUOTED}|[^\"'<>])*+"
    rf"|<(?P<end>/)?(?P<name>[^\s/>]++)(?:{_QUOTED}|[^\"'>/])*+(?P<empty>/)?>",
    re.DOTALL,
)
_ATTRIBUTE = re.compile(rf"([^\s=]++)\s*=\s*({_QUOTED})")
_NOT_TEXT = re.compile(r"<!\[CDATA\[(.*?)\]\]>|<!--.*?-->|<\?.*?\?>|(&#?\w+;)", re.DOTALL)


@dataclass(eq=False)
class Element:
    """An element that runs from `start` to `stop`, with its content from `inside` to `end`."""

    text: str = field(repr=False)  # The whole file's.
    name: str  # With any prefix.
    parent: "Element | None" = field(repr=False)
    start: int
    inside: int
    end: int
    stop: int
    children: list["Element"] = field(default_factory=list)

    @property
    def tag(self) -> str:
        return self.name.rpartition(":")[2]

    def get(self, name: str) -> str | None:
        found = self._attributes().get(name)
        return html.unescape(found[2][1:-1]) if found else None

    def inherited(self, name: str) -> str | None:
        return self.get(name) or (self.parent.inherited(name) if self.parent else None)

    def find(self, tag: str) -> "Element | None":
        return next((child for child in self.children if child.tag == tag), None)

    def descendants(self) -> Iterator["Element"]:
        for child in self.children:
            yield from (child, *child.descendants())

    def is_blank(self) -> bool:
        return not self.children and not plain_text(self.text[self.inside : self.end]).strip()

    def set_attributes(self, values: Mapping[str, str]) -> list[Edit]:
        """Return the edits that give the start tag these attributes."""
        present = self._attributes()
        at = self.start + len(self.text[self.start : self.inside].rstrip("/>").rstrip())
        return [
            Edit(*present[name].span(2), f'"{value}"')
            if name in present
            else Edit(at, at, f' {name}="{value}"')
            for name, value in values.items()
        ]

    def set_content(self, content: str) -> Edit:
        if self.stop == self.inside:
            return Edit(self.stop - len("/>"), self.stop, f">{content}</{self.name}>")
        return Edit(self.inside, self.end, content)

    def _attributes(self) -> dict[str, re.Match[str]]:
        found = _ATTRIBUTE.finditer(self.text, self.start + len(self.name) + 1, self.inside)
        return {attribute[1]: attribute for attribute in found}


def iter_closed(text: str, tags: set[str]) -> Iterator[Element]:
    """Yield the elements that have these tags, each as it ends. Only they keep their children."""
    current: Element | None = None
    depth = 0  # Within such an element.
    for token in _TOKEN.finditer(text):
        if not token["name"]:
            continue
        if not token["end"]:
            start, stop = token.span()
            current = Element(text, token["name"], current, start, stop, stop, stop)
            if depth and current.parent:
                current.parent.children.append(current)
            depth += bool(depth) or current.tag in tags
        if current and (token["end"] or token["empty"]):
            if token["end"]:
                current.end, current.stop = token.span()
            if depth == 1:
                yield current
            current, depth = current.parent, max(depth - 1, 0)


def plain_text(xml: str) -> str:
    """Return the characters that some XML with no elements stands for."""
    return _NOT_TEXT.sub(lambda part: part[1] or html.unescape(part[2] or ""), xml)
