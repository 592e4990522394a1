"""The meaning of a gettext catalog's messages, which is the same in its text and compiled forms."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from phrasemill.formats.languages.plural_forms import singular_form
from phrasemill.formats.localization.units import (
    ORIGINAL,
    TRANSLATION,
    Skip,
    Unit,
    code_or_default,
)
from phrasemill.formats.stored_unit import Metadata

# GNOME and KDE ask translators for their names in messages like any other.
_CREDITS = re.compile("(?i)translator[-_]credits")
_CREDITS_CONTEXTS = ("NAME OF TRANSLATORS", "EMAIL OF TRANSLATORS")


class Message(NamedTuple):
    """One entry of a catalog."""

    line: int
    context: str | None
    source: str
    forms: Sequence[str]  # Its translation, or each of its plural forms.
    skip_reason: Skip | None = None
    metadata: Metadata = ()


class Header(NamedTuple):
    """Holds any languages that a catalog declares, and the index of the plural form for n = 1."""

    source: str = ""
    target: str = ""
    singular: int = 0


def as_units(messages: Iterable[Message]) -> Iterator[Unit]:
    """Yield a unit for each message, in the languages that the header entry declares.

    A plural gives its singular, with the form that the header's rule chooses for n = 1.
    """
    header = Header()
    for message in messages:
        if not message.source and message.context is None:
            header = parse_header(message.forms[0])
            continue
        form = message.forms[header.singular if header.singular < len(message.forms) else 0]
        yield Unit(
            message.line,
            [(header.source or ORIGINAL, message.source), (header.target or TRANSLATION, form)],
            Skip.CREDITS if is_credits(message.source, message.context) else message.skip_reason,
            [("context", message.context or ""), *message.metadata],
        )


def parse_header(text: str) -> Header:
    fields = dict(re.findall(r"(?<![\w-])([\w-]++): *+(.*)", text))
    source, target = (code_or_default(fields.get(f), "") for f in ("X-Source-Language", "Language"))
    rule = re.search(r"\bplural *= *([^;]+)", fields.get("Plural-Forms", ""))
    return Header(source, target, singular_form(target or TRANSLATION, rule[1] if rule else None))


def is_credits(source: str, context: str | None) -> bool:
    return bool(_CREDITS.fullmatch(source)) or context in _CREDITS_CONTEXTS
