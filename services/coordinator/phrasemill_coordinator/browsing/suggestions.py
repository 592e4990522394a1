"""The search for phrases that begin with some text, or contain it.

The table's index has only hashes, so candidates are taken from sentences that have the text, and
then counted.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import cast

import numpy as np

from phrasemill.api.selection import Selection
from phrasemill.errors import UsageError
from phrasemill.languages import SIDES
from phrasemill.storage.index.reader import Index
from phrasemill.table.lookup.search import LookupContext, lookup
from phrasemill.text.phrase_ids import EXACT_BITS, id_range, spaced_key
from phrasemill.text.sentences import as_written, fold_text, token_count, tokens_and_separators
from phrasemill.text.word_frequency import is_function_word
from phrasemill_coordinator.browsing.patterns import Pattern
from phrasemill_coordinator.browsing.replies import Related, SideName, Suggestion
from phrasemill_coordinator.sentence_index import terms
from phrasemill_coordinator.sentence_index.index import View
from phrasemill_coordinator.sentence_index.parts import BY_HASH
from phrasemill_coordinator.sentence_index.word_search import Phrase, all_of, search, words_of

_MAX_SENTENCES, _MAX_CANDIDATES = 300, 200
_TRIES = 3  # Look-ups for each phrase wanted, since some have only hidden entries.

# How many tokens a candidate may have before and after those that have the text: two in all.
Margins = Sequence[tuple[int, int]]
_AFTER_ONLY = [(0, 0), (0, 1), (0, 2)]
_EITHER_END = [(0, 0), (0, 1), (1, 0), (0, 2), (1, 1), (2, 0)]


def suggestions(
    index: Index, view: View, context: LookupContext, text: str, limit: int
) -> list[Suggestion]:
    """Return the phrases of either language that begin with the text, the most frequent first."""
    if not (typed := Phrase.of(text)).terms:
        return []
    *before, last = typed.terms
    if last.isalnum() and not terms.is_unspaced(last):
        typed = Phrase((*before, last + terms.WILDCARD))
    pattern = Pattern.of(text)._replace(starts_token=True, ends_token=False)
    return _phrases(index, context, _sample(view, [typed]), [pattern], _AFTER_ONLY)[:limit]


def related(
    index: Index, view: View, context: LookupContext, text: str, selection: Selection, limit: int
) -> list[Related]:
    """Return other phrases that contain the text, each with its best translation."""
    phrases = []
    for words in filter(None, ([text], words_of(text, context.settings)) if text else ()):
        pairs = _sample(view, list(map(Phrase.of, words)))
        if phrases := _phrases(index, context, pairs, list(map(Pattern.of, words)), _EITHER_END):
            break
    foldings = dict(zip(SIDES, context.foldings, strict=True))
    keys = {side: spaced_key(text, folding) for side, folding in foldings.items()}
    others = [p for p in phrases if spaced_key(p.text, foldings[p.side]) != keys[p.side]]
    best = replace(selection, top=1)
    results = (
        Related(side=phrase.side, entry=hit.entry)
        for phrase in others[: _TRIES * limit]
        for hit in lookup(index, context, phrase.text, best, reverse=phrase.side == "target")
    )
    return list(islice(results, limit))


def _sample(view: View, phrases: list[Phrase]) -> list[tuple[str, str]]:
    """Return some of the pairs that have all the phrases, from all over the workspace."""
    query = all_of([phrase for phrase in phrases if phrase.terms])
    try:
        return [hit.sides for hit in search(view, query, BY_HASH, 0, _MAX_SENTENCES)[1]]
    except UsageError:  # Too many words begin so.
        return []


def _phrases(
    index: Index,
    context: LookupContext,
    pairs: list[tuple[str, str]],
    patterns: list[Pattern],
    margins: Margins,
) -> list[Suggestion]:
    """Return the table's phrases around matches of the patterns, the most frequent first."""
    regexes = [pattern.compiled() for pattern in patterns]
    phrases = []
    for k, language in enumerate(context.settings.pair):
        folding = context.foldings[k]
        by_phrase: dict[str, Counter[str]] = defaultdict(Counter)
        for sentence in (pair[k] for pair in pairs):
            if all(matches := [regex.search(sentence) for regex in regexes]):
                ends = [at for match in filter(None, matches) for at in match.span()]
                for form in _windows(sentence, min(ends), max(ends), margins, language):
                    by_phrase[spaced_key(form, folding)][form] += 1
        frequent = sorted(by_phrase.values(), key=lambda forms: -forms.total())[:_MAX_CANDIDATES]
        texts = [min(forms, key=lambda f: (-forms[f], f.swapcase())) for forms in frequent]
        lows, which = np.unique(
            np.array([id_range(t, folding)[0] for t in texts], np.uint64), return_inverse=True
        )
        counts = index.totals_between(SIDES[k], lows, lows | np.uint64(EXACT_BITS))[which].tolist()
        for text, count in zip(texts, counts, strict=True):
            if count:
                phrases.append(Suggestion(text=text, side=cast(SideName, SIDES[k]), count=count))
    return sorted(phrases, key=lambda phrase: (-phrase.count, len(phrase.text), phrase.text))


def _windows(text: str, start: int, stop: int, margins: Margins, language: str) -> Iterator[str]:
    """Yield the tokens that have these characters, with each margin that ends in a content word."""
    parts = tokens_and_separators(text)
    first, last = (2 * (token_count(f"{text[:at]}.") - 1) for at in (start, stop - 1))

    def is_content_word(at: int) -> bool:
        word = fold_text(parts[at]) if 0 <= at < len(parts) else ""
        return word[:1].isalpha() and not is_function_word(word, language)

    for before, after in margins:
        low, high = first - 2 * before, last + 2 * after
        if (not before or is_content_word(low)) and (not after or is_content_word(high)):
            added = (*parts[low:first:2], *parts[last + 2 : high : 2])
            if all(any(map(str.isalnum, token)) or token == "-" for token in added):
                yield as_written("".join(parts[low : high + 1]))
