"""A reader for the `.ts` files of Qt Linguist."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.languages.plural_forms import singular_form
from phrasemill.formats.localization.units import (
    ORIGINAL,
    TRANSLATION,
    Skip,
    Unit,
    code_or_default,
    notes_of,
)
from phrasemill.formats.localization.xml_stream import iter_elements

_SKIP_REASONS = {"unfinished": Skip.UNCONFIRMED, "obsolete": Skip.OBSOLETE}
_SKIP_REASONS |= {"vanished": Skip.OBSOLETE}


def read_units(file: TextFile) -> Iterator[Unit]:
    """Yield a unit for each message. One with plural forms gives the form for n = 1."""
    stream = iter_elements(file, {"message", "name"})
    root, context = next(stream).element, ""
    source = code_or_default(root.get("sourcelanguage"), ORIGINAL)
    target = code_or_default(root.get("language"), TRANSLATION)
    singular = singular_form(target)
    for line, element, _ in stream:
        if element.tag == "name":
            context = element.text or ""
            continue
        translation = element.find("translation")
        state = "" if translation is None else translation.get("type", "")
        if forms := element.findall("translation/numerusform"):
            translation = forms[singular if singular < len(forms) else 0]
        texts = [(source, _text(element.find("source"))), (target, _text(translation))]
        notes = notes_of(element, "comment", "extracomment", "translatorcomment")
        metadata = [("id", element.get("id", "")), ("context", context), *notes]
        yield Unit(line, texts, _SKIP_REASONS.get(state), metadata)


def _text(element: Element | None) -> str:
    """Return a text, or the first and longest of its variants. A `<byte>` is a control code."""
    if element is None:
        return ""
    if (variant := element.find("lengthvariant")) is not None:
        return _text(variant)
    return " ".join(element.itertext())
