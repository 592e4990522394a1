"""The turning of a localization tool's segment into pairs that have only its words."""

import re
from collections.abc import Iterator

from phrasemill.formats.markup.accelerators import without_accelerators
from phrasemill.formats.markup.html_text import without_html
from phrasemill.formats.markup.icu_messages import branch_pairs
from phrasemill.formats.pairs import Pair, ReadOptions, Reject, check_pair, reject_invalid

_MAY_BE_MARKUP = re.compile("[<&{_~]")
_SPACED_PLACEHOLDER = re.compile(r"\{\{ *+([\w.]++) *+\}\}")
# A longer text is no sentence, even if most of it is markup. It is left for the checks to reject.
_MAX_LENGTH = 50_000


def segment_pairs(file: str, segment: Pair, options: ReadOptions) -> Iterator[Pair | Reject]:
    """Yield the checked pairs of a segment, each of which keeps the text as it was written."""
    source, target = segment.source, segment.target
    is_searched = not options.tokenized and len(source) + len(target) <= _MAX_LENGTH
    if not (is_searched and (_MAY_BE_MARKUP.search(source) or _MAY_BE_MARKUP.search(target))):
        yield check_pair(file, segment, options)
        return
    for branch in branch_pairs(source, target):
        words = _without_markup(*branch)
        if source.strip() and target.strip() and not (words[0].strip() and words[1].strip()):
            yield reject_invalid(file, segment, "a side has only markup; there is nothing to learn")
            continue
        pair = segment._replace(
            source=words[0],
            target=words[1],
            written_source=None if words[0] == source else source,
            written_target=None if words[1] == target else target,
        )
        yield check_pair(file, pair, options)


def plain_text(text: str) -> str:
    """Return the words that a segment with this source is stored under, before it is cleaned."""
    if len(text) > _MAX_LENGTH or not _MAY_BE_MARKUP.search(text):
        return text
    return _without_markup(*branch_pairs(text, text)[0])[0]


def stored_forms(text: str) -> list[str]:
    """Return the ways that a source may be stored: formats such as TSV keep its markup as text."""
    return list(dict.fromkeys([plain_text(text), text]))


def _without_markup(source: str, target: str) -> list[str]:
    plain = without_accelerators(*without_html(source, target))
    return [_SPACED_PLACEHOLDER.sub(r"{{\1}}", text) for text in plain]
