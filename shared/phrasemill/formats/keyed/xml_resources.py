"""Readers for Android's `strings.xml` and for the `.resx` files of .NET."""

import re
from collections.abc import Iterator
from itertools import islice
from xml.etree.ElementTree import Element
from xml.sax.saxutils import quoteattr

from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.keyed.messages import Message, unescape
from phrasemill.formats.localization.units import Skip
from phrasemill.formats.localization.xml_stream import iter_elements

_REFERENCE = re.compile(r"[@?][\w:+]*/?[\w./]+")  # To another resource, as in `@string/name`.
_QUOTE = re.compile(r'(?s)(\\.)|"')  # Unless it is escaped, it only keeps white space.


def read_android(file: TextFile) -> Iterator[Message]:
    """Yield each string, each item of an array, and each quantity of a plural."""
    stream = iter_elements(file, {"string", "string-array", "plurals"})
    for line, resource, _ in islice(stream, 1, None):
        name = resource.get("name", "")
        if product := resource.get("product"):
            name += f"[{product}]"
        reason = Skip.NOT_TRANSLATABLE if resource.get("translatable") == "false" else None
        items = enumerate(resource.findall("item"))
        strings = {f"{name[:1000]}[{item.get('quantity', k)}]": item for k, item in items}
        sizes = (len(strings),) if resource.tag == "string-array" else ()
        for key, string in ({name: resource} if resource.tag == "string" else strings).items():
            if not _REFERENCE.fullmatch((string.text or "").strip()):
                text = _android_text(string).strip()
                yield Message(line, key, text, skip_reason=reason, array_sizes=sizes)


def read_resx(file: TextFile) -> Iterator[Message]:
    """Yield each string. Data with a type is an image or a size, and `>>` marks a designer's."""
    for line, data, _ in islice(iter_elements(file, {"data"}), 1, None):
        name, kind = data.get("name", ""), data.get("type", "System.String")
        if kind.startswith("System.String") and not data.get("mimetype") and name[:2] != ">>":
            yield Message(line, name, data.findtext("value", ""), data.findtext("comment", ""))


def _android_text(element: Element) -> str:
    """Return a string with its escapes resolved, and its elements written as HTML."""
    parts = [_resolve(element.text)]
    for child in element:
        inner = _android_text(child)
        if child.tag == "g":  # `<xliff:g>` only tells translators to leave a placeholder alone.
            parts.append(inner)
        else:
            start = "".join([child.tag, *(f" {n}={quoteattr(v)}" for n, v in child.items())])
            parts.append(f"<{start}>{inner}</{child.tag}>" if inner else f"<{start}/>")
        parts.append(_resolve(child.tail))
    return "".join(parts)


def _resolve(text: str | None) -> str:
    # HTML in CDATA often has quotes around its attributes that are not escaped.
    has_html = text and re.search(r'<\w[^<>]*="', text)
    return unescape(text if text and has_html else _QUOTE.sub(r"\1", text or ""))
