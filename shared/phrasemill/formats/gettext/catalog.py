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


def as_units(messages: Iterable[Message]) -> Iterator[Unit]:
    """Yield a unit for each message, in the languages that the header entry declares.

    A plural gives its singular, with the form that the header's rule chooses for n = 1.
    """
    source, target, singular = ORIGINAL, TRANSLATION, 0
    for message in messages:
        if not message.source and message.context is None:
            header = dict(re.findall(r"(?<![\w-])([\w-]++): *+(.*)", message.forms[0]))
            source = code_or_default(header.get("X-Source-Language"), ORIGINAL)
            target = code_or_default(header.get("Language"), TRANSLATION)
            rule = re.search(r"\bplural *= *([^;]+)", header.get("Plural-Forms", ""))
            singular = singular_form(target, rule[1] if rule else None)
            continue
        form = message.forms[singular if singular < len(message.forms) else 0]
        is_credits = _CREDITS.fullmatch(message.source) or message.context in _CREDITS_CONTEXTS
        yield Unit(
            message.line,
            [(source, message.source), (target, form)],
            Skip.CREDITS if is_credits else message.skip_reason,
            [("context", message.context or ""), *message.metadata],
        )
