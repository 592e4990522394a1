"""The expansion of ICU plural and select messages into a pair for each branch.

PyICU needs a compiler, and only the structure of the braces is wanted here.
"""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

MAX_BRANCHES = 32  # Of one message. Each further argument multiplies them.
_MAX_ARGUMENTS, _MAX_BRACES = 16, 400  # They bound the time that a message takes.
_OTHER = "other"

_ARGUMENT = re.compile(
    r"\{\s*+([\w.]++)\s*+,\s*+(?:plural|select|selectordinal)\s*+,\s*+(?:offset:\s*+[0-9]++)?"
)
_SELECTOR = re.compile(r"\s*+(=?[\w.-]++)\s*+\{")
_END = re.compile(r"\s*+\}")
_BRACE = re.compile(r"'[{}]'|[{}]")  # One in quotes is text.


class _Choice(NamedTuple):
    """A message, divided at one of its plural or select arguments."""

    before: str
    name: str
    branches: dict[str, str]
    after: str
    bounds: list[int]  # Where each branch starts and stops.

    def message(self, selector: str) -> str:
        return self.before + self.branches[selector] + self.after


def branch_pairs(source: str, target: str) -> list[tuple[str, str]]:
    """Return a pair for each branch that both sides have. Any other pair is returned as it is."""
    arguments = max(len(_ARGUMENT.findall(text)) for text in (source, target))
    if not 0 < arguments <= _MAX_ARGUMENTS or (source + target).count("{") > _MAX_BRACES:
        return [(source, target)]
    pairs = islice(_expand(source, target), MAX_BRANCHES)
    return list(dict.fromkeys((s.replace("''", "'"), t.replace("''", "'")) for s, t in pairs))


def find_syntax(text: str) -> Iterator[tuple[int, int]]:
    """Yield the slices of a message that are not its branches' text, but stand around them."""
    if text.count("{") <= _MAX_BRACES:
        for argument in _ARGUMENT.finditer(text):
            if choice := _parse(text, argument):
                bounds = [argument.start(), *choice.bounds, len(text) - len(choice.after)]
                yield from zip(bounds[::2], bounds[1::2], strict=True)


def _expand(source: str, target: str) -> Iterator[tuple[str, str]]:
    first = _find_choice(source)
    second = _find_choice(target, first.name if first else None)
    if first and second:
        for selector in first.branches:
            if selector in second.branches:
                yield from _expand(first.message(selector), second.message(selector))
    elif first:  # A language with no plural needs no choice.
        yield from _expand(first.message(_OTHER), target)
    elif second:
        yield from _expand(source, second.message(_OTHER))
    else:
        yield source, target


def _find_choice(text: str, name: str | None = None) -> _Choice | None:
    """Return the text divided at its first well-formed argument, or the first with this name."""
    arguments = (found for found in _ARGUMENT.finditer(text) if name in (None, found[1]))
    return next(filter(None, (_parse(text, argument) for argument in arguments)), None)


def _parse(text: str, argument: re.Match[str]) -> _Choice | None:
    branches, bounds, at = {}, [], argument.end()
    while selector := _SELECTOR.match(text, at):
        if (end := _closing_brace(text, selector.end())) is None:
            return None
        # Messages write the singular as `one` or as `=1`.
        branches["one" if selector[1] == "=1" else selector[1]] = text[selector.end() : end]
        bounds += [selector.end(), end]
        at = end + 1
    if not branches or not (close := _END.match(text, at)):
        return None
    branches.setdefault(_OTHER, list(branches.values())[-1])  # Angular does without it.
    return _Choice(text[: argument.start()], argument[1], branches, text[close.end() :], bounds)


def _closing_brace(text: str, start: int) -> int | None:
    """Return the position of the brace that closes one which is open at `start`."""
    depth = 1
    for brace in _BRACE.finditer(text, start):
        depth += {"{": 1, "}": -1}.get(brace[0], 0)
        if not depth:
            return brace.start()
    return None
