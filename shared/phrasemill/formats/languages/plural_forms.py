"""The choice among a message's plural forms, as gettext and Qt number them."""

import gettext
from contextlib import suppress

from babel.core import UnknownLocaleError


def singular_form(language: str, rule: str | None = None) -> int:
    """Return the index of the plural form for n = 1, by a rule in C or else by the language's."""
    from babel.messages.plurals import get_plural  # Its package is slow to import.

    with suppress(ValueError, ArithmeticError, SyntaxError, UnknownLocaleError):
        rule = rule or get_plural(language.partition("-")[0]).plural_expr
        return max(int(gettext.c2py(rule)(1)), 0)
    return 0
