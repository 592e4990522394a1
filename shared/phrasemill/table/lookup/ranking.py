"""The order in which people want a phrase's translations. It changes no count and no score."""

import unicodedata
from itertools import permutations

from phrasemill.languages import SIDES, LanguagePair
from phrasemill.table.lookup.hits import Hit
from phrasemill.text.phrase_ids import spelling, wording
from phrasemill.text.sentences import folded
from phrasemill.text.word_frequency import is_function_word

# What an untranslated copy counts for. Within one script it may well be the right word.
COPY_ACROSS_SCRIPTS, COPY_WITHIN_SCRIPT = 0.1, 0.4
# "the station" gives way to "station" if that has this share of its count. A last word is more
# often needed, as in "log in".
BARE_OF_OPENED, BARE_OF_CLOSED = 0.15, 0.5
# A translation is cut short if a longer one has this share of its count, and belongs to the phrase
# so many times more surely.
WHOLE_SHARE, WHOLE_SURENESS = 0.2, 4
_COMPARED = 8  # The rest have too little weight to come first.


def best_first(found: list[Hit], pair: LanguagePair, *, reverse: bool) -> list[Hit]:
    if len(found) < 2:
        return found
    phrase, languages = getattr(found[0].entry, SIDES[reverse]), pair[::-1] if reverse else pair
    texts = [folded(getattr(hit.entry, SIDES[not reverse])) for hit in found]
    weights = [hit.entry.count * hit.entry.score for hit in found]
    leaders = sorted(range(len(found)), key=lambda k: -weights[k])[:_COMPARED]
    is_foreign = any(_script(texts[k]) not in ("", _script(phrase)) for k in leaders)
    for k, text in enumerate(texts):
        if spelling(text) == spelling(phrase):
            weights[k] *= COPY_ACROSS_SCRIPTS if is_foreign else COPY_WITHIN_SCRIPT
    for long, short in permutations(leaders, 2):
        if not (extra := _extra(texts[long], texts[short])):
            continue
        opens, share = texts[long].endswith(texts[short]), _share(found[short], found[long])
        if all(is_function_word(word, languages[1]) for word in extra.split()):
            is_enough = share >= (BARE_OF_OPENED if opens else BARE_OF_CLOSED)
            if is_enough and not _has_function_word(phrase, languages[0]):
                weights[short] += weights[long]
        elif _is_cut_short(found[short], found[long], not reverse):
            weights[long] += weights[short]
    order = sorted(range(len(found)), key=lambda k: (-found[k].verdict_rank, -weights[k]))
    return [found[k] for k in order]


def _extra(long: str, short: str) -> str:
    """The whole words that `long` has at one end of `short`."""
    for extra in (long.removesuffix(short), long.removeprefix(short)):
        if wording(long) in (
            wording(f"{extra.strip()} {short}"),
            wording(f"{short} {extra.strip()}"),
        ):
            return extra.strip()
    return ""


def _share(one: Hit, other: Hit) -> float:
    return one.entry.count / max(other.entry.count, 1)


def _is_cut_short(short: Hit, long: Hit, side: int) -> bool:
    own, other = (hit.entry.count / max(hit.totals[side], 1) for hit in (short, long))
    is_attested = long.entry.count > 1 and _share(long, short) >= WHOLE_SHARE
    return is_attested and other >= WHOLE_SURENESS * own


def _has_function_word(phrase: str, language: str) -> bool:
    """At an end. Where words are not spaced, an end is taken to be one character."""
    words = folded(phrase).split()
    ends = [words[0], words[-1]]
    if _script(phrase) in ("CJK", "HIRAGANA", "KATAKANA"):
        ends += [words[0][0], words[-1][-1]] if len(phrase) > 2 else []
    return any(is_function_word(word, language) for word in ends)


def _script(text: str) -> str:
    return next((unicodedata.name(c, "CJK").split()[0] for c in text if c.isalpha()), "")
