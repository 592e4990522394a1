"""Finds a phrase's entries."""

from collections import Counter
from collections.abc import Callable, Iterable
from itertools import chain, compress, pairwise
from typing import Any, NamedTuple

import numpy as np

from phrasemill.answers import Entry, Example
from phrasemill.arrays import Hashes, Ints, runs
from phrasemill.scoring import SCORE_DIGITS, Evidence, FilterModel
from phrasemill.selection import Selection
from phrasemill.text.phrase_ids import id_range, spelling, with_plain_gaps, wording
from phrasemill.text.sentences import written
from phrasemill.text.tokenizer import split_at_spaces, tidy
from phrasemill_coordinator import choice, labelling
from phrasemill_coordinator.labelling import SIDES
from phrasemill_coordinator.search import reading
from phrasemill_coordinator.search.occurrences import Columns, Occurrences, Scan
from phrasemill_coordinator.store import batches
from phrasemill_coordinator.store.database import Transaction
from phrasemill_coordinator.store.workspace import stored_filter, stored_settings

EXAMPLES = 3
# An entry's examples are the shortest among this many of its best-scored occurrences.
_EXAMPLE_CHOICE = 12


class Rules(NamedTuple):
    """What a look-up needs to know of the workspace. None of it changes while it is open."""

    tokenized: bool
    model: FilterModel
    has_gaps: bool

    @classmethod
    def of(cls, store: Transaction) -> "Rules":
        return cls(stored_settings(store).tokenized, stored_filter(store), batches.has_rules(store))


class _Found(NamedTuple):
    """Occurrences, entry by entry, the best-scored of each entry first."""

    columns: Columns
    first: Ints

    @classmethod
    def of(cls, columns: Columns) -> "_Found":
        keys = (columns["place"], ~columns["score"], columns["target_id"], columns["source_id"])
        order = np.lexsort(keys)
        columns = {name: column[order] for name, column in columns.items()}
        return cls(columns, runs(columns["source_id"], columns["target_id"]))

    def ids(self, side: str) -> Hashes:
        return self.columns[f"{side}_id"][self.first[:-1]]

    def evidence(self, stored: Occurrences) -> Evidence:
        sums = np.add.reduceat(self.columns["score"], self.first[:-1], dtype=np.int64)
        totals = []
        for side in SIDES:
            distinct, which = np.unique(self.ids(side), return_inverse=True)
            totals.append(stored.totals(side, distinct)[which])
        return Evidence(np.diff(self.first), sums, *totals)


def lookup(
    stored: Occurrences, rules: Rules, text: str, selection: Selection, *, reverse: bool
) -> list[Entry]:
    """The entries of every phrase that is `text` but for case and segmentation, best first."""
    plain: Callable[[str], str] = with_plain_gaps if rules.has_gaps else str
    text = plain(split_at_spaces(text) if rules.tokenized else tidy(text))
    side, other = reversed(SIDES) if reverse else SIDES
    entries = _entries(stored, rules.model, stored.between(side, *id_range(text)), other, selection)
    # Half an id is too few bits to trust alone.
    entries = [e for e in entries if spelling(plain(getattr(e, side))) == spelling(text)]
    # "a part" should not be answered by "apart" while it has answers of its own.
    closer = [e for e in entries if wording(plain(getattr(e, side))) == wording(text)]
    return _merged(closer or entries)[: selection.top]


def entries_by_id(store: Transaction, ids: Iterable[tuple[int, int]]) -> list[Entry]:
    """The entries with these source and target ids, best first."""
    sources, targets = np.array(list(ids), np.uint64).reshape(-1, 2).T.tolist()
    condition = "(source_id, target_id) IN (SELECT (unnest(?::UBIGINT[]), unnest(?::UBIGINT[])))"
    scan = Scan(store)
    columns = scan.where(condition, sources, targets)
    return _entries(scan, stored_filter(store), columns, "target", Selection(all=True))


def _entries(
    stored: Occurrences, model: FilterModel, columns: Columns, other: str, selection: Selection
) -> list[Entry]:
    if not len(columns.get("place", ())):
        return []
    found = _Found.of(columns)
    evidence = found.evidence(stored)
    scores, counts = model.entry_scores(evidence), evidence.together
    one_phrase = np.array([0, len(counts)])
    order = choice.ranking(one_phrase, counts, scores, found.ids(other))
    untrimmed = Selection(selection.all, selection.min_score, selection.min_count)
    kept = choice.kept(untrimmed, model.threshold, one_phrase, counts, scores, found.ids(other))
    bounds = list(pairwise(found.first.tolist()))
    wanted = {e: _wanted_rows(found, *bounds[e]) for e in order[kept[order]].tolist()}
    names, columns = stored.label_names(), found.columns
    usual = [
        labelling.usual_rows(found.first, columns[f"{side}_label"], columns[f"{side}_head"], names)
        for side in SIDES
    ]
    rows = [row for e, kinds in wanted.items() for row in chain(*kinds, (u[e] for u in usual))]
    sentences = stored.sentences(columns["place"][rows])

    def sides(row: int) -> tuple[str, str]:
        return sentences[int(columns["place"][row])]

    def described(e: int, k: int) -> dict[str, Any]:
        side, row = SIDES[k], usual[k][e]
        return {
            side: min(reading.phrase(columns, r, k, sides(r)[k]) for r in wanted[e][k]),
            f"{side}_label": names[columns[f"{side}_label"][row]] or None,
            f"{side}_head": reading.head_word(columns, row, k, sides(row)[k]) or None,
        }

    entries = [
        Entry(
            **described(e, 0),
            **described(e, 1),
            count=counts[e],
            score=scores[e],
            examples=_examples(map(sides, best)),
        )
        for e, (_, _, best) in wanted.items()
    ]
    return _of_wanted_syntax(entries, selection) if selection.is_syntactic else entries


def _of_wanted_syntax(entries: list[Entry], selection: Selection) -> list[Entry]:
    labels, heads = (
        [np.array([getattr(e, f"{side}_{kind}") or "" for e in entries], object) for side in SIDES]
        for kind in ("label", "head")
    )
    return list(compress(entries, labelling.allowed(selection, labels, heads)))


def _wanted_rows(found: _Found, start: int, end: int) -> list[list[int]]:
    """Rows that have each side's most frequent forms, and rows to choose examples from."""
    wanted = []
    for side in SIDES:
        forms = found.columns[f"{side}_form"][start:end].tolist()
        counts = Counter(forms)
        most = max(counts.values())
        wanted.append([start + forms.index(form) for form in counts if counts[form] == most])
    return [*wanted, list(range(start, min(end, start + _EXAMPLE_CHOICE)))]


def _examples(pairs: Iterable[tuple[str, str]]) -> list[Example]:
    distinct = dict.fromkeys((written(source), written(target)) for source, target in pairs)
    shortest = sorted(distinct, key=lambda pair: len(pair[0]) + len(pair[1]))[:EXAMPLES]
    return [Example(source=source, target=target) for source, target in shortest]


def _merged(entries: list[Entry]) -> list[Entry]:
    """Entries that differ only in segmentation read alike, so people get them as one."""
    by_text: dict[tuple[str, str], Entry] = {}
    for entry in entries:
        same = by_text.setdefault((entry.source, entry.target), entry)
        if same is not entry:
            right = same.score * same.count + entry.score * entry.count
            same.count += entry.count
            same.score = round(right / same.count, SCORE_DIGITS)
    return sorted(by_text.values(), key=lambda entry: -entry.count * entry.score)
