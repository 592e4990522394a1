"""The choice of the terms that belong in the glossary, and their order by keyness."""

import math
from collections.abc import Sequence
from itertools import compress

from phrasemill.storage.verdicts import VERDICT_RANKS
from phrasemill.text.sentences import token_count
from phrasemill.verdicts import Verdict
from phrasemill_reducer.glossary.term_candidates import TermDetector
from phrasemill_reducer.glossary.terms import Term

# A term's first translation has at least this share of its occurrences.
MIN_SHARE = 0.25
# Keyness is a ratio of frequencies, in the corpus and in general (Kilgarriff 2009). Both get this
# much added, so that a word which is rare everywhere does not come first.
SMOOTHING = 2e-5
# A phrase's general frequency is taken to be its rarest word's, times this for each further word.
EXTRA_WORD_FACTOR = 0.05
# With a word this common at an end of both sides, a phrase is a term only if it is one word, and so
# many times more frequent in the corpus.
COMMON_SHARE, MIN_KEYNESS = 7e-4, 4
# A word this common that seldom ends a clause may be "each" or "high". It dangles if the other side
# has a common word at an end as well, and so is no compound.
MODIFIER_SHARE = 4.5e-4


def rank_terms(terms: Sequence[Term], detector: TermDetector, min_count: int) -> list[Term]:
    """Return the terms that belong in the glossary, the most typical of the corpus first."""
    scored = [
        (-_termhood(term, detector), term.best.source, term.best.target, k)
        for k, term in enumerate(terms)
        if term.translations and _belongs(term, detector, min_count)
    ]
    return [terms[k] for *_, k in sorted(scored)]


def _belongs(term: Term, detector: TermDetector, min_count: int) -> bool:
    """Return whether a term is frequent, free-standing and specific enough for the glossary."""
    best = term.best
    if best.verdict_rank == VERDICT_RANKS[Verdict.PIN]:
        return True
    if best.verdict_rank:  # It may have been accepted as a phrase pair, and be no term.
        sides = zip(detector.usages, (best.source, best.target), strict=True)
        return all(usage.is_term(text) for usage, text in sides)
    if best.count < max(min_count, MIN_SHARE * term.total) or best.is_bound[0]:
        return False
    if any(other.is_copy and other.count > best.count for other in term.others):
        return False
    shares = _frequencies(term, detector)
    ends = [max(side[0], side[-1]) for side in shares]
    if _has_modifier(term, detector) and all(end >= MODIFIER_SHARE / 3 for end in ends):
        return False
    if shares and all(end >= COMMON_SHARE for end in ends):
        return min(map(len, shares)) == 1 and _keyness(term, detector) >= MIN_KEYNESS
    return True


def _has_modifier(term: Term, detector: TermDetector) -> bool:
    """Return whether either side has, at an end, a common word that seldom ends a clause."""
    for usage, text in zip(detector.usages, (term.best.source, term.best.target), strict=True):
        ends = [usage.words_of(text)[k] for k in (0, -1)]
        common = compress(ends, (share >= MODIFIER_SHARE for share in usage.frequencies_of(ends)))
        if any(map(usage.is_seldom_last, common)) and not text.istitle():
            return True
    return False


def _termhood(term: Term, detector: TermDetector) -> float:
    """Return the score that ranks a term: its keyness, discounted for an unsure translation."""
    share = min(_best_count(term) / max(term.total, 1), 1)
    return _keyness(term, detector) * term.best.score * math.sqrt(share)


def _best_count(term: Term) -> int:
    """Return the count of a term's best translation.

    A person's translation stands for the whole term, so that a correction does not lower its rank.
    """
    return max(term.best.count, term.total) if term.best.verdict_rank else term.best.count


def _keyness(term: Term, detector: TermDetector) -> float:
    """Return the ratio of a term's frequency in the corpus to its general frequency.

    It is taken on the side where it is less. With no frequency list for either language, longer
    phrases gain.
    """
    tokens = max(usage.tokens for usage in detector.usages)
    in_corpus = _best_count(term) * detector.sample_share / tokens
    sides = _frequencies(term, detector) or [[COMMON_SHARE] * token_count(term.best.source)]
    general = max(min(side) * EXTRA_WORD_FACTOR ** (len(side) - 1) for side in sides)
    return (in_corpus + SMOOTHING) / (general + SMOOTHING)


def _frequencies(term: Term, detector: TermDetector) -> list[list[float]]:
    """Return the general frequencies of a term's words, for each side that has a frequency list."""
    sides = zip(detector.usages, (term.best.source, term.best.target), strict=True)
    return [
        usage.frequencies_of(usage.words_of(text)) for usage, text in sides if usage.has_frequencies
    ]
