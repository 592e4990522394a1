"""The job that summarizes the whole table for the page, and for `match`."""

import heapq
from collections import Counter
from typing import Any

import numpy as np

from phrasemill.api.selection import Selection
from phrasemill.batch.columns import Candidates
from phrasemill.messages.export import MakeOverview, Overview, OverviewKind
from phrasemill.scoring.entry_counts import SCORE_UNIT
from phrasemill.scoring.review_priority import review_priority
from phrasemill.storage.snapshot import Snapshot
from phrasemill.table.entries import entries
from phrasemill_reducer.exports.glossary_formats import glossary_rows
from phrasemill_reducer.glossary.term_selection import glossary
from phrasemill_reducer.job_files import JobFiles
from phrasemill_reducer.open_export import OpenExport

# They are held in memory, and nobody reviews more on a page.
MAX_TERMS, MAX_UNCERTAIN = 20_000, 1000
MAX_MATCHED_TERMS, _MATCHED_TARGETS = 50_000, 3  # Those that `match` looks for.
MAX_POINTS = 200
STEPS = 100  # The histogram's steps between a threshold of 0 and one of 1.


def make_overview(request: MakeOverview, files: JobFiles) -> Overview:
    make = {
        OverviewKind.SCORES: _scores,
        OverviewKind.TERMS: _terms,
        OverviewKind.TERM_FORMS: _term_forms,
        OverviewKind.GROWTH: _growth,
    }
    return Overview(data=make[request.kind](OpenExport(request.spec, files).snapshot))


def _scores(snapshot: Snapshot) -> dict[str, Any]:
    """Return the cumulative histogram of scores, and the ids of the entries to review first."""
    bins, rejected = np.zeros(STEPS + 1, np.int64), 0
    uncertain: list[tuple[float, int, int]] = []
    for part in entries(snapshot, Selection(all=True)):
        scored = part.scored
        steps = np.rint(scored.scores * SCORE_UNIT).astype(np.int64) * STEPS // SCORE_UNIT
        bins += np.bincount(steps[scored.verdict_ranks >= 0], minlength=STEPS + 1)
        rejected += int((scored.verdict_ranks < 0).sum())
        which = np.flatnonzero((scored.counts > 1) & (scored.verdict_ranks == 0))
        weights = review_priority(scored.counts[which], scored.scores[which], scored.threshold)
        columns = (c.tolist() for c in (weights, part.source_id[which], part.target_id[which]))
        uncertain = heapq.nlargest(MAX_UNCERTAIN, [*uncertain, *zip(*columns, strict=True)])
    at_least = np.cumsum(bins[::-1])[::-1].tolist()
    return {"at_least": at_least, "rejected": rejected, "uncertain": [u[1:] for u in uncertain]}


def _terms(snapshot: Snapshot) -> list[dict[str, Any]]:
    """Return the glossary's rows, with each term's best translation."""
    best = [term.translations[:1] for term in glossary(snapshot, Selection())[:MAX_TERMS]]
    return [row._asdict() for rows in glossary_rows(snapshot, best) for row in rows]


def _term_forms(snapshot: Snapshot) -> list[tuple[list[str], list[str]]]:
    """Return each term's tokenized sources, with the base form first, and its best translations."""
    rows = []
    for term in glossary(snapshot, Selection())[:MAX_MATCHED_TERMS]:
        forms = [form.source for base in term.translations for form in (base, *base.variants)]
        targets = [translation.target for translation in term.translations[:_MATCHED_TARGETS]]
        rows.append((list(dict.fromkeys(forms)), targets))
    return rows


def _growth(snapshot: Snapshot) -> list[tuple[float, int, int]]:
    """Return some times, each with the pairs and entries that had become searchable by then."""

    def finished(batch: int, candidates: Candidates) -> dict[str, Any]:
        return {"finished": np.full(len(candidates.source_id), snapshot.batches[batch].finished)}

    new_pairs, new_entries = Counter[float](), Counter[float]()
    for batch in snapshot.batches.values():
        new_pairs[batch.finished or 0] += batch.pairs
    for part in entries(snapshot, Selection(all=True), finished):
        firsts = np.minimum.reduceat(part.rows["finished"].to_numpy(), part.first[:-1])
        times, counts = np.unique(firsts, return_counts=True)
        new_entries.update(dict(zip(times.tolist(), counts.tolist(), strict=True)))
    order = sorted(new_pairs)
    pairs, found = (np.cumsum([new[time] for time in order]) for new in (new_pairs, new_entries))
    chosen = np.linspace(0, len(order) - 1, min(len(order), MAX_POINTS)).round().astype(int)
    return [(order[k], int(pairs[k]), int(found[k])) for k in chosen]
