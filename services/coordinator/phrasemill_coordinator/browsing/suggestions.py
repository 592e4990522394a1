"""Phrases that begin with some text, or contain it.

The index has only hashes. So candidates are cut from sentences that have the text, then counted.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import cast

import numpy as np

from phrasemill.api.selection import Selection
from phrasemill.languages import SIDES
from phrasemill.table.lookup.search import LookupContext, lookup
from phrasemill.text.phrase_ids import id_range, spaced_key
from phrasemill.text.sentences import as_written, fold_text, token_count, tokens_and_separators
from phrasemill.text.word_frequency import is_function_word
from phrasemill_coordinator.browsing.concordance import SCAN_SECONDS, Pattern, Search, readings
from phrasemill_coordinator.browsing.replies import Related, Side, Suggestion
from phrasemill_coordinator.live.index import Index

# Suggestions that come later than this are of no use to someone who is typing.
SUGGESTING_SECONDS = 0.15
_SENTENCES, _CANDIDATES = 300, 200
_ADDED = 2  # Tokens, beyond those that have the text.
_TRIES = 3  # Look-ups for each phrase wanted, since some have only hidden entries.


def suggestions(index: Index, context: LookupContext, text: str, limit: int) -> list[Suggestion]:
    """The most frequent first."""
    if not text:
        return []
    pattern = Pattern.of(text)._replace(starts_token=True, ends_token=False)
    widths = [(0, after) for after in range(_ADDED + 1)]
    return _phrases(index, context, [pattern], widths, SUGGESTING_SECONDS)[:limit]


def related(
    index: Index, context: LookupContext, text: str, selection: Selection, limit: int
) -> list[Related]:
    widths = [
        (before, added - before) for added in range(_ADDED + 1) for before in range(added + 1)
    ]
    every = (
        _phrases(index, context, patterns, widths, SCAN_SECONDS)
        for patterns in readings(text, context.settings)
    )
    phrases = [
        one for one in next(filter(None, every), []) if spaced_key(one.text) != spaced_key(text)
    ]
    best = replace(selection, top=1)
    found = (
        Related(side=one.side, entry=hit.entry)
        for one in phrases[: _TRIES * limit]
        for hit in lookup(index, context, one.text, best, reverse=one.side == "target")
    )
    return list(islice(found, limit))


def _phrases(
    index: Index,
    context: LookupContext,
    patterns: Sequence[Pattern],
    widths: Sequence[tuple[int, int]],
    seconds: float,
) -> list[Suggestion]:
    compiled, found = [pattern.compiled() for pattern in patterns], []
    pairs = [cut for _, cut in islice(Search(index, patterns, seconds), _SENTENCES)]
    for k, language in enumerate(context.settings.pair):
        forms: dict[str, Counter[str]] = defaultdict(Counter)
        for sentence in (pair[k] for pair in pairs):
            if all(matches := [pattern.search(sentence) for pattern in compiled]):
                ends = [at for match in filter(None, matches) for at in match.span()]
                for form in _windows(sentence, min(ends), max(ends), widths, language):
                    forms[spaced_key(form)][form] += 1
        usual = sorted(forms.values(), key=lambda own: -own.total())[:_CANDIDATES]
        texts = [min(own, key=lambda form: (-own[form], form.swapcase())) for own in usual]
        lows, highs = np.array(list(map(id_range, texts)), np.uint64).reshape(-1, 2).T
        counts = index.totals_between(SIDES[k], lows, highs).tolist()
        found += [
            Suggestion(text=one, side=cast(Side, SIDES[k]), count=count)
            for one, count in zip(texts, counts, strict=True)
            if count
        ]
    return sorted(found, key=lambda one: (-one.count, len(one.text), one.text))


def _windows(
    cut: str, start: int, stop: int, widths: Sequence[tuple[int, int]], language: str
) -> Iterator[str]:
    """The tokens that have these characters, and more on either side, up to a word that matters."""
    parts = tokens_and_separators(cut)
    first, last = (2 * (token_count(f"{cut[:at]}.") - 1) for at in (start, stop - 1))

    def matters(at: int) -> bool:
        word = fold_text(parts[at]) if 0 <= at < len(parts) else ""
        return word[:1].isalpha() and not is_function_word(word, language)

    for before, after in widths:
        low, high = first - 2 * before, last + 2 * after
        if (not before or matters(low)) and (not after or matters(high)):
            added = (*parts[low:first:2], *parts[last + 2 : high : 2])
            if all(any(map(str.isalnum, token)) or token == "-" for token in added):
                yield as_written("".join(parts[low : high + 1]))
