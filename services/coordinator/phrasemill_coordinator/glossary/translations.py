"""Sums the kept occurrences that look like terms, by the way that they read."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa

from phrasemill.api.selection import Selection
from phrasemill.languages import SIDES
from phrasemill.numeric.arrays import owners, runs
from phrasemill.storage.database import Transaction
from phrasemill.table import scratch_sql
from phrasemill.table.entries import Entries, entries
from phrasemill.text.phrase_ids import spelling
from phrasemill.text.sentences import token_count
from phrasemill_coordinator.glossary.term_candidates import Shapes

# Forms and neighbours are judged from so many occurrences.
_SAMPLE = 24
# With the same word beside it in this share of them, a phrase is part of a longer one.
BOUND_SHARE = 0.8
# A form in lower case with this share is the term's own. The others open a sentence or a title.
LOWER_CASE_SHARE = 0.2
# An example of about this many tokens shows a term in use, and is quick to read.
_EXAMPLE_TOKENS = 10

_HANDS = [f"{side}_{hand}" for side in SIDES for hand in ("before", "after")]
_COLUMNS = ["source", "target", "is_listed", "is_clean", "place", "position", "length", *_HANDS]
_KEY = "hash(regexp_replace(lower({}), '[\\t ‐‑-]', '', 'g'))"
_SORTED = f"""
    SELECT *, {_KEY.format("source")} AS source_id, {_KEY.format("target")} AS target_id
    FROM stream ORDER BY source_id, target_id, hash(place, position), -own_score, source, target
"""


@dataclass
class Translation:
    """A source phrase and one translation. Both are cut."""

    source: str
    target: str
    count: int
    score: float
    source_total: int = 0  # With all of the source's other renderings.
    is_clean: bool = True  # The target has no dangling word and no symbol.
    example: int | None = None  # Its place.
    is_bound: tuple[bool, bool] = (
        False,
        False,
    )  # For each side: nearly always inside a longer phrase.
    verdict_rank: int = 0
    variants: list["Translation"] = field(
        default_factory=list
    )  # Those whose counts it has taken in.

    @property
    def weight(self) -> float:
        return self.count * self.score

    @property
    def is_copy(self) -> bool:
        """An acronym may have lost its plural."""
        source, target = key(self.source), key(self.target)
        return source == target or (self.target.isupper() and source[:-1] == target)


def key(text: str) -> str:
    """What is left when case, segmentation and hyphens are ignored."""
    return spelling(text).replace("-", "").replace("‐", "").replace("‑", "")


def renderings(
    store: Transaction, selection: Selection, shapes: Shapes, least: int
) -> Iterator[Translation]:
    """Those with at least this count, and any that is listed or has a verdict."""
    parts = entries(store, replace(selection, min_count=None, top=None), shapes)
    for rows in scratch_sql.whole_sources(
        scratch_sql.query(store.folder, _SORTED, map(_wanted, parts))
    ):
        yield from _summed(rows, least)


def _summed(rows: pa.RecordBatch, least: int) -> Iterator[Translation]:
    # Entries with and without an article may come from one place, which then counts once.
    distinct = ("source_id", "target_id", "place", "position")
    rows = rows.take(runs(*(rows[name].to_numpy() for name in distinct))[:-1])
    names = [name for name in rows.schema.names if name not in SIDES]
    own = {name: rows[name].to_numpy(zero_copy_only=False) for name in names}
    first, sources = runs(own["source_id"], own["target_id"]), runs(own["source_id"])
    starts, counts = first[:-1], np.diff(first)
    totals = np.diff(sources)[owners(sources)]
    scores = np.add.reduceat(own["score"], starts) / counts
    is_clean = np.logical_or.reduceat(own["is_clean"], starts)
    is_asked = np.logical_or.reduceat(own["is_listed"] | own["is_judged"], starts)
    misfit = abs(own["length"] - _EXAMPLE_TOKENS) // 4
    examples = own["place"][np.lexsort((own["place"], -own["own_score"], misfit, owners(first)))]
    for k in np.flatnonzero((counts >= least) | is_asked).tolist():
        start, count = int(starts[k]), int(counts[k])
        sample = slice(start, start + min(count, _SAMPLE))
        source, target = (_usual(rows[side][sample].to_pylist()) for side in SIDES)
        hands = [own[hand][sample].tolist() for hand in _HANDS]
        bound = [count > 1 and _is_constant(words) for words in hands]
        if count > 2 and min(token_count(source), token_count(target)) > 1:
            bound[0] |= any(_is_never_free(*hands[k::2]) for k in (0, 1))
        about = int(totals[start]), bool(is_clean[k]), int(examples[start])
        is_bound = any(bound[:2]), any(bound[2:])
        yield Translation(source, target, count, float(scores[k]), *about, is_bound)


def _wanted(part: Entries) -> pa.RecordBatch:
    together = part.counts.joint_count
    rows = part.rows.select(_COLUMNS).append_column("score", pa.array(part.scores.repeat(together)))
    rows = rows.append_column("own_score", part.rows["score"].cast(pa.int32()))
    rows = rows.append_column(
        "is_judged", pa.array((part.scored.verdict_ranks > 0).repeat(together))
    )
    is_wanted = part.rows["is_wanted"].to_numpy(zero_copy_only=False)
    return rows.filter(part.kept.repeat(together) & is_wanted)


def _is_constant(words: list[int]) -> bool:
    word = max(words, key=words.count)
    return bool(word) and words.count(word) >= BOUND_SHARE * len(words)


def _is_never_free(*sides: list[int]) -> bool:
    """As "acute respiratory" is, with one word or another after it."""
    return all(words.count(0) <= (1 - BOUND_SHARE) * len(words) / 2 for words in sides)


def _usual(forms: list[str]) -> str:
    counts = Counter(forms)
    usual = min(counts, key=lambda form: (-counts[form], form))
    return usual.lower() if counts[usual.lower()] >= LOWER_CASE_SHARE * len(forms) else usual
