"""The order in which people want a phrase's translations. It changes no count and no score."""

import unicodedata
from itertools import permutations

from phrasemill.languages import SIDES, LanguagePair
from phrasemill.table.lookup.hits import Hit
from phrasemill.text.folding import ANY_LANGUAGE
from phrasemill.text.phrase_ids import spaced_key, spelling
from phrasemill.text.sentences import fold_text, tokens_of
from phrasemill.text.word_frequency import frequencies, is_function_word

# What an untranslated copy counts for. Within one script it may well be the right word.
COPY_ACROSS_SCRIPTS, COPY_WITHIN_SCRIPT = 0.1, 0.4
# "the station" gives way to "station" if that has this share of its count. A last word is more
# often needed, as in "log in".
LEADING_WORD_SHARE, TRAILING_WORD_SHARE = 0.15, 0.5
# A translation is truncated if a longer one has this share of its count, and so many times its
# probability of translating back to the phrase.
LONGER_SHARE, LONGER_RATIO = 0.2, 4
# A translation is also truncated if the word that a longer one adds is in all its examples, of
# which it has at least so many. The word must always be beside it, as "you" is beside "Thank", or
# else the longer one must have this share of its count, as "kann nicht" has of "kann".
MIN_EXAMPLES, COMPLETED_SHARE = 8, 0.1
MAX_FREQUENCY = 0.015  # A word with this share of all text, such as an article, is there by chance.
_MAX_COMPARED = 8  # Hits past this many have too little weight to come first.


def rank_hits(hits: list[Hit], pair: LanguagePair, *, reverse: bool) -> list[Hit]:
    """Sort hits by verdict, and then by count times score, adjusted for copies and overlaps.

    An untranslated copy loses weight. A translation gains the weight of one that only adds function
    words to it, and of one that is a truncated form of it.
    """
    if len(hits) < 2:
        return hits
    phrase = getattr(hits[0].entry, SIDES[reverse])
    phrase_language, other_language = reversed(pair) if reverse else pair
    texts = [fold_text(getattr(hit.entry, SIDES[not reverse])) for hit in hits]
    weights = [hit.entry.count * hit.entry.score for hit in hits]
    leaders = sorted(range(len(hits)), key=lambda k: -weights[k])[:_MAX_COMPARED]
    is_foreign = any(_script(texts[k]) not in ("", _script(phrase)) for k in leaders)
    copy = spelling(fold_text(phrase), ANY_LANGUAGE)
    for k, text in enumerate(texts):
        if spelling(text, ANY_LANGUAGE) == copy:
            weights[k] *= COPY_ACROSS_SCRIPTS if is_foreign else COPY_WITHIN_SCRIPT
    for long, short in permutations(leaders, 2):
        if not (extra := _extra_words(texts[long], texts[short])):
            continue
        if _always_has(extra, hits[short], hits[long], not reverse, other_language):
            weights[long] += weights[short]
        elif all(is_function_word(word, other_language) for word in extra.split()):
            leads = texts[long].endswith(texts[short])
            share = LEADING_WORD_SHARE if leads else TRAILING_WORD_SHARE
            is_enough = _ratio(hits[short], hits[long]) >= share
            if is_enough and not _has_function_word(phrase, phrase_language):
                weights[short] += weights[long]
        elif _is_truncated(hits[short], hits[long], not reverse):
            weights[long] += weights[short]
    order = sorted(range(len(hits)), key=lambda k: (-hits[k].verdict_rank, -weights[k]))
    return [hits[k] for k in order]


def _extra_words(long: str, short: str) -> str:
    """Return the whole words that `long` adds at one end of `short`, or ""."""
    if short not in long:
        return ""
    for extra in (long.removesuffix(short).strip(), long.removeprefix(short).strip()):
        joined = (
            spaced_key(text, ANY_LANGUAGE) for text in (f"{extra} {short}", f"{short} {extra}")
        )
        if spaced_key(long, ANY_LANGUAGE) in joined:
            return extra
    return ""


def _ratio(hit: Hit, other: Hit) -> float:
    return hit.entry.count / max(other.entry.count, 1)


def _is_truncated(short: Hit, long: Hit, side: int) -> bool:
    """Return whether `short` is only a part of the translation `long`, which is on this side."""
    p_short, p_long = (hit.entry.count / max(hit.totals[side], 1) for hit in (short, long))
    is_attested = long.entry.count > 1 and _ratio(long, short) >= LONGER_SHARE
    return is_attested and p_long >= LONGER_RATIO * p_short


def _always_has(word: str, short: Hit, long: Hit, side: int, language: str) -> bool:
    """Return whether the sentences of `short` always have the word that `long` adds to it."""
    if short.entry.count < MIN_EXAMPLES or frequencies(language).get(word, 0) >= MAX_FREQUENCY:
        return False
    is_attested = long.entry.count > 1 and _ratio(long, short) >= COMPLETED_SHARE
    spans = {occurrence.pair[side]: occurrence.spans[side] for occurrence in short.read_best()}
    for sentence, (start, end) in spans.items():
        tokens = tokens_of(fold_text(sentence))
        before, after = tokens[:start], tokens[end + 1 :]
        if word not in (before + after if is_attested else before[-1:] + after[:1]):
            return False
    return len(spans) >= MIN_EXAMPLES


def _has_function_word(phrase: str, language: str) -> bool:
    """Return whether a phrase starts or ends with a function word.

    Where words are not spaced, the first and last characters are tried as well.
    """
    words = fold_text(phrase).split()
    ends = [words[0], words[-1]]
    if _script(phrase) in ("CJK", "HIRAGANA", "KATAKANA") and len(phrase) > 2:
        ends += [words[0][0], words[-1][-1]]
    return any(is_function_word(word, language) for word in ends)


def _script(text: str) -> str:
    """Return the script of the first letter, as the first word of its Unicode name."""
    return next((unicodedata.name(c, "CJK").split()[0] for c in text if c.isalpha()), "")
