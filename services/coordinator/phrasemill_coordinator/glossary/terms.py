"""Groups renderings into terms, each with its translations in order."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from phrasemill.storage.verdicts import VERDICT_RANKS
from phrasemill.verdicts import Judgement
from phrasemill_coordinator.glossary.inflections import (
    LONGEST_ENDING,
    are_alike,
    stem_key,
    words_of,
)
from phrasemill_coordinator.glossary.translations import Translation, key

# A term's base form stands for the others, if it has this share of the most frequent one's count.
BASE_FORM_SHARE = 0.15
# A translation inside a longer one that has this share of its count is cut short, if it mostly
# translates other terms.
WHOLE_SHARE = 0.25
# A rival translation has this count, and this share of the term's.
RIVAL_COUNT, RIVAL_SHARE = 2, 0.1


@dataclass
class Term:
    translations: list[Translation]  # Best first. Each is the base form of its variants.
    others: list[Translation]  # Copies, and those that dangle or are cut short.
    total: int  # Of all its renderings, however rare.

    @property
    def best(self) -> Translation:
        return (self.translations or self.others)[0]

    def sources(self) -> set[str]:
        every = (*self.translations, *self.others)
        return {form.source for one in every for form in (one, *one.variants)}

    def rivals(self) -> list[Translation]:
        """The translations that differ by more than a word added, and that nobody has accepted."""
        found = self.translations[:1]
        for one in self.translations[1:]:
            is_usual = one.count >= max(RIVAL_COUNT, RIVAL_SHARE * self.total)
            if (
                is_usual
                and not one.verdict_rank
                and not any(_nested(one, other) for other in found)
            ):
                found.append(one)
        return found


def terms_of(found: Iterable[Translation], verdicts: Iterable[Judgement]) -> list[Term]:
    by_source: dict[str, list[Translation]] = defaultdict(list)
    by_target: dict[str, int] = defaultdict(int)
    for one in _judged(found, verdicts):
        by_source[key(one.source)].append(one)
        by_target[key(one.target)] += one.count
    by_stem: dict[tuple[str, ...], list[list[Translation]]] = defaultdict(list)
    for own in sorted(by_source.values(), key=lambda own: -max(one.count for one in own)):
        own.sort(key=lambda one: (one.is_copy, -one.weight))
        groups = by_stem[stem_key(own[0].source)]
        if same := next((group for group in groups if _are_one_term(group[0], own[0])), None):
            same += own
        else:
            groups.append(own)
    every = (_term(group, by_target) for groups in by_stem.values() for group in groups)
    return [term for term in every if term.translations or term.others]


def _judged(found: Iterable[Translation], verdicts: Iterable[Judgement]) -> Iterator[Translation]:
    """With their standings, and then those that only a verdict has."""
    unmet = {(key(one.source), key(one.target)): one for one in verdicts}
    for one in found:
        judgement = unmet.pop((key(one.source), key(one.target)), None)
        yield replace(one, verdict_rank=VERDICT_RANKS[judgement.verdict]) if judgement else one
    for judgement in unmet.values():
        standing = VERDICT_RANKS[judgement.verdict]
        yield Translation(judgement.source, judgement.target, 0, 1, verdict_rank=standing)


def _are_one_term(one: Translation, other: Translation) -> bool:
    return are_alike(one.source, other.source) and are_alike(one.target, other.target)


def _term(group: list[Translation], by_target: dict[str, int]) -> Term:
    totals = {key(one.source): 0 for one in group}
    alike: list[list[Translation]] = []
    for one in sorted(group, key=lambda one: -one.count):
        totals[key(one.source)] = max(totals[key(one.source)], one.source_total)
        if same := next((forms for forms in alike if are_alike(forms[0].target, one.target)), None):
            same.append(one)
        else:
            alike.append([one])
    merged = sorted(
        filter(None, map(_merged, alike)), key=lambda one: (-one.verdict_rank, -one.weight)
    )
    term = Term([], [], sum(totals.values()))
    for one in merged:
        is_cut_short = one.is_bound[1] or any(_is_cut(one, long, by_target) for long in merged)
        is_sound = one.is_clean and not one.is_copy and not is_cut_short
        (term.translations if is_sound or one.verdict_rank else term.others).append(one)
    return term


def _merged(forms: list[Translation]) -> Translation | None:
    """None if the form that would stand for them has been rejected."""
    kept = [one for one in forms if one.verdict_rank >= 0]
    # A rejected form has no count, since it is hidden. It rules those that are no shorter.
    shortest = min((_length(one) for one in forms if one.verdict_rank < 0), default=None)
    if shortest is not None:
        kept = [one for one in kept if one.verdict_rank or _length(one) < shortest]
    if not kept:
        return None
    kept = [one for one in kept if one.verdict_rank or not one.is_bound[1]] or kept
    usual = (one for one in kept if one.verdict_rank or _is_base_of(one, kept[0]))
    base = min(usual, key=lambda one: (-one.verdict_rank, _length(one)))
    count = sum(one.count for one in kept)
    return replace(
        base,
        count=count,
        score=1 if base.verdict_rank else sum(one.weight for one in kept) / count,
        is_bound=(all(one.is_bound[0] for one in kept), all(one.is_bound[1] for one in kept)),
        variants=[one for one in kept if one is not base],
    )


def _is_base_of(one: Translation, usual: Translation) -> bool:
    """A base may lose its last letter, as "entry" does."""
    sides = (one.source, usual.source), (one.target, usual.target)
    words = (both for own in sides for both in zip(*map(words_of, own), strict=False))
    is_start = all(
        other.startswith(word[:-1]) and len(other) - len(word) <= LONGEST_ENDING
        for word, other in words
    )
    return is_start and one.count >= BASE_FORM_SHARE * usual.count


def _length(one: Translation) -> int:
    return len(key(one.source)) + len(key(one.target))


def _is_cut(one: Translation, long: Translation, by_target: dict[str, int]) -> bool:
    is_inside = long.is_clean and long is not one and key(one.target) in key(long.target)
    is_elsewhere = 2 * one.count < by_target[key(one.target)]
    return is_inside and is_elsewhere and long.count >= max(WHOLE_SHARE * one.count, 2)


def _nested(one: Translation, other: Translation) -> bool:
    return key(one.target) in key(other.target) or key(other.target) in key(one.target)
