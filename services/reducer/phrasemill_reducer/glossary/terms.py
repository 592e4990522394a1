"""The grouping of translations into terms, each with its translations in order."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from phrasemill.matching.inflections import MAX_ENDING, are_alike, stem_key, words_of
from phrasemill.storage.verdicts import VERDICT_RANKS
from phrasemill.text.folding import Foldings
from phrasemill.verdicts import Judgement
from phrasemill_reducer.glossary.translations import Translation

# A term's base form stands for the others, if it has this share of the most frequent one's count.
BASE_FORM_SHARE = 0.15
# A translation inside a longer one that has this share of its count is truncated, if it mostly
# translates other terms.
LONGER_SHARE = 0.25
# A competing translation has at least this count, and this share of the term's.
COMPETING_COUNT, COMPETING_SHARE = 2, 0.1


@dataclass
class Term:
    """A source term, in all its inflected forms, with its translations."""

    translations: list[Translation]  # Best first. Each is the base form of its variants.
    others: list[Translation]  # Copies, and those that dangle or are truncated.
    total: int  # The count of all its translations, however rare.

    @property
    def best(self) -> Translation:
        """Return the first translation or, if there is none, the first of the others."""
        return (self.translations or self.others)[0]

    @property
    def name_type(self) -> str:
        """Return the type of name that its most frequent translation is, if that is a name."""
        return max((*self.translations, *self.others), key=lambda t: t.count).name_type

    def source_keys(self) -> set[str]:
        """Return the key of every form of the source."""
        bases = (*self.translations, *self.others)
        return {form.source_key for base in bases for form in (base, *base.variants)}

    def competing_translations(self) -> list[Translation]:
        """Return the best translation, and the frequent ones that compete with it.

        Those differ by more than a word added, and nobody has accepted them.
        """
        chosen = self.translations[:1]
        for candidate in self.translations[1:]:
            is_frequent = candidate.count >= max(COMPETING_COUNT, COMPETING_SHARE * self.total)
            is_distinct = not any(_are_nested(candidate, other) for other in chosen)
            if is_frequent and is_distinct and not candidate.verdict_rank:
                chosen.append(candidate)
        return chosen


def group_terms(
    translations: Iterable[Translation], verdicts: Iterable[Judgement], foldings: Foldings
) -> list[Term]:
    """Apply the verdicts, and group translations whose sources are forms of one term."""
    by_source: dict[str, list[Translation]] = defaultdict(list)
    by_target: dict[str, int] = defaultdict(int)
    for translation in _apply_verdicts(translations, verdicts, foldings):
        by_source[translation.source_key].append(translation)
        by_target[translation.target_key] += translation.count
    by_stem: dict[tuple[str, ...], list[list[Translation]]] = defaultdict(list)
    for options in sorted(by_source.values(), key=lambda options: -max(t.count for t in options)):
        options.sort(key=lambda t: (t.is_copy, -t.weight))
        groups = by_stem[stem_key(options[0].folded_source)]
        if same := next((group for group in groups if _are_one_term(group[0], options[0])), None):
            same += options
        else:
            groups.append(options)
    terms = (_build_term(group, by_target) for groups in by_stem.values() for group in groups)
    return [term for term in terms if term.translations or term.others]


def _apply_verdicts(
    translations: Iterable[Translation], verdicts: Iterable[Judgement], foldings: Foldings
) -> Iterator[Translation]:
    """Yield the translations with their verdict ranks, then those that only a verdict has."""
    judged = (
        Translation(v.source, v.target, 0, 1, foldings, verdict_rank=VERDICT_RANKS[v.verdict])
        for v in verdicts
    )
    unmatched = {(form.source_key, form.target_key): form for form in judged}
    for form in translations:
        match = unmatched.pop((form.source_key, form.target_key), None)
        if not match:
            yield form
            continue
        target = match.target if form.name_type else form.target  # A name has a person's capitals.
        yield replace(form, target=target, verdict_rank=match.verdict_rank)
    yield from unmatched.values()


def _are_one_term(first: Translation, second: Translation) -> bool:
    return are_alike(first.folded_source, second.folded_source) and are_alike(
        first.folded_target, second.folded_target
    )


def _are_one_translation(first: Translation, second: Translation) -> bool:
    """Return whether two targets are forms of one phrase. "German" is no form of "Germany"."""
    if first.name_type and first.foldings[1].language == "en":  # Its names do not inflect.
        return first.target_key == second.target_key
    return are_alike(first.folded_target, second.folded_target)


def _build_term(group: list[Translation], by_target: dict[str, int]) -> Term:
    """Build a term from its translations, merging those whose targets are forms of one phrase.

    `by_target` has each target's count over all terms.
    """
    totals = {form.source_key: 0 for form in group}
    alike: list[list[Translation]] = []
    for form in sorted(group, key=lambda form: -form.count):
        totals[form.source_key] = max(totals[form.source_key], form.source_total)
        matches = (forms for forms in alike if _are_one_translation(forms[0], form))
        if same := next(matches, None):
            same.append(form)
        else:
            alike.append([form])
    merged = [base for forms in alike if (base := _merge_forms(forms))]
    merged.sort(key=lambda t: (-t.verdict_rank, -t.weight))
    term = Term([], [], sum(totals.values()))
    for form in merged:
        is_partial = form.is_bound[1] or any(_is_fragment(form, long, by_target) for long in merged)
        is_usable = form.is_clean and (form.name_type or not form.is_copy) and not is_partial
        (term.translations if is_usable or form.verdict_rank else term.others).append(form)
    name_type = term.name_type if merged else ""
    for form in merged:  # A person's correction is a name if the term is.
        form.name_type = name_type
    return term


def _merge_forms(forms: list[Translation]) -> Translation | None:
    """Merge the forms of one translation under their base form.

    Return None if the form that would stand for them has been rejected.
    """
    kept = [form for form in forms if form.verdict_rank >= 0]
    # A rejected form has no count, since it is hidden. It rules out those that are no shorter.
    shortest = min((_length(form) for form in forms if form.verdict_rank < 0), default=None)
    if shortest is not None:
        kept = [form for form in kept if form.verdict_rank or _length(form) < shortest]
    if not kept:
        return None
    kept = [form for form in kept if form.verdict_rank or not form.is_bound[1]] or kept
    bases = (form for form in kept if form.verdict_rank or _is_base_of(form, kept[0]))
    base = min(bases, key=lambda form: (-form.verdict_rank, _length(form)))
    count = sum(form.count for form in kept)
    return replace(
        base,
        count=count,
        score=1 if base.verdict_rank else sum(form.weight for form in kept) / count,
        is_bound=(all(form.is_bound[0] for form in kept), all(form.is_bound[1] for form in kept)),
        variants=[form for form in kept if form is not base],
    )


def _is_base_of(form: Translation, commonest: Translation) -> bool:
    """Return whether a form is frequent enough, and the most frequent one only adds endings to it.

    A base may lose its last letter, as "entry" does.
    """
    sides = (
        (form.folded_source, commonest.folded_source),
        (form.folded_target, commonest.folded_target),
    )
    words = (pair for side in sides for pair in zip(*map(words_of, side), strict=False))
    is_start = all(
        other.startswith(word[:-1]) and len(other) - len(word) <= MAX_ENDING
        for word, other in words
    )
    return is_start and form.count >= BASE_FORM_SHARE * commonest.count


def _length(form: Translation) -> int:
    return len(form.source_key) + len(form.target_key)


def _is_fragment(short: Translation, long: Translation, by_target: dict[str, int]) -> bool:
    """Return whether `short` is a fragment of `long` that mostly translates other terms."""
    target = short.target_key
    is_inside = long.is_clean and long is not short and target in long.target_key
    is_elsewhere = 2 * short.count < by_target[target]
    return is_inside and is_elsewhere and long.count >= max(LONGER_SHARE * short.count, 2)


def _are_nested(a: Translation, b: Translation) -> bool:
    """Return whether either target contains the other."""
    return a.target_key in b.target_key or b.target_key in a.target_key
