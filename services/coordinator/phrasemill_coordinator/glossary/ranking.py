"""Which terms belong in the glossary, and how much each is a term of this corpus."""

import math
from collections.abc import Sequence
from itertools import compress

from phrasemill.storage.verdicts import VERDICT_RANKS
from phrasemill.verdicts import Verdict
from phrasemill_coordinator.glossary.inflections import words_of
from phrasemill_coordinator.glossary.term_candidates import Shapes
from phrasemill_coordinator.glossary.terms import Term

# A term's first translation has at least this share of its occurrences.
LEAST_SHARE = 0.25
# Keyness is a ratio of frequencies, here and at large (Kilgarriff 2009). Both get this much added,
# so that a word which is rare everywhere does not come first.
SMOOTHING = 2e-5
# At large, a phrase is taken to be its rarest word, times this for each further one.
PER_WORD = 0.05
# With a word this common at an end of both sides, a phrase is a term only if it is one word, and so
# many times more frequent here.
EVERYDAY_WORD, EVERYDAY_KEYNESS = 7e-4, 4
# A word this common that leans on the next may be "each" or "high". It dangles if the other side
# has a common word at an end as well, and so is no compound.
MODIFIER = 4.5e-4


def ranked(terms: Sequence[Term], shapes: Shapes, least: int) -> list[Term]:
    """Those that belong, the most typical first."""
    scored = [
        (-_strength(term, shapes), term.best.source, term.best.target, k)
        for k, term in enumerate(terms)
        if term.translations and _belongs(term, shapes, least)
    ]
    return [terms[k] for *_, k in sorted(scored)]


def _belongs(term: Term, shapes: Shapes, least: int) -> bool:
    best = term.best
    if best.verdict_rank == VERDICT_RANKS[Verdict.PIN]:
        return True
    if best.verdict_rank:  # It may have been accepted as a phrase pair, and be no term.
        sides = zip(shapes.usages, (best.source, best.target), strict=True)
        return all(usage.is_term(text) for usage, text in sides)
    if best.count < max(least, LEAST_SHARE * term.total) or best.is_bound[0]:
        return False
    if any(other.is_copy and other.count > best.count for other in term.others):
        return False
    shares = _shares(term, shapes)
    if _has_modifier(term, shapes) and all(max(own[0], own[-1]) >= MODIFIER / 3 for own in shares):
        return False
    if shares and all(max(own[0], own[-1]) >= EVERYDAY_WORD for own in shares):
        return min(map(len, shares)) == 1 and _keyness(term, shapes) >= EVERYDAY_KEYNESS
    return True


def _has_modifier(term: Term, shapes: Shapes) -> bool:
    for usage, text in zip(shapes.usages, (term.best.source, term.best.target), strict=True):
        ends = [words_of(text)[k] for k in (0, -1)]
        common = compress(ends, (share >= MODIFIER for share in usage.everyday(ends)))
        if any(map(usage.is_seldom_last, common)) and not text.istitle():
            return True
    return False


def _strength(term: Term, shapes: Shapes) -> float:
    share = min(_count(term) / max(term.total, 1), 1)
    return _keyness(term, shapes) * term.best.score * math.sqrt(share)


def _count(term: Term) -> int:
    """A person's translation stands for the whole term, so a correction does not sink it."""
    return max(term.best.count, term.total) if term.best.verdict_rank else term.best.count


def _keyness(term: Term, shapes: Shapes) -> float:
    """On the side where it is less. With no list for either language, longer phrases gain."""
    here = _count(term) * shapes.sampled / max(usage.tokens for usage in shapes.usages)
    shares = _shares(term, shapes) or [[EVERYDAY_WORD] * len(words_of(term.best.source))]
    at_large = max(min(own) * PER_WORD ** (len(own) - 1) for own in shares)
    return (here + SMOOTHING) / (at_large + SMOOTHING)


def _shares(term: Term, shapes: Shapes) -> list[list[float]]:
    """For each side that has a list, its words' shares of all text."""
    sides = zip(shapes.usages, (term.best.source, term.best.target), strict=True)
    return [usage.everyday(words_of(text)) for usage, text in sides if usage.is_listed]
