"""The summing of kept occurrences that look like terms into translations, by their text."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pyarrow as pa

from phrasemill.api.selection import Selection
from phrasemill.languages import SIDES
from phrasemill.matching.inflections import match_key
from phrasemill.numeric.arrays import Bools, group_ids, run_offsets
from phrasemill.storage.snapshot import Snapshot
from phrasemill.table import scratch_sql
from phrasemill.table.entries import Entries, entries
from phrasemill.text.folding import ANY_LANGUAGE, Folding, Foldings
from phrasemill.text.sentences import token_count, without_last_dot
from phrasemill_reducer.glossary.term_candidates import TermDetector

# Forms and neighbours are judged from so many occurrences.
_SAMPLE_SIZE = 24
# With the same word beside it in this share of them, a phrase is part of a longer one.
BOUND_SHARE = 0.8
# A form in lower case with this share is the term's own. The others open a sentence or a title.
LOWER_CASE_SHARE = 0.2
# A tagger misses many names, so a phrase is one if it was tagged in this share of them.
NAME_SHARE = 0.25
# An example of about this many tokens shows a term in use, and is quick to read.
_EXAMPLE_TOKENS = 10

_NEIGHBOURS = [f"{side}_{direction}" for side in SIDES for direction in ("before", "after")]
_COLUMNS = ["source", "target", "source_key", "target_key", "is_listed", "is_clean"]
_COLUMNS += ["pair_position", "start", "length", "name_type"]
_SORT_QUERY = """
    SELECT * EXCLUDE (source_key, target_key), source_key AS source_id, target_key AS target_id
    FROM stream ORDER BY source_id, target_id, hash(pair_position, start),
    NOT is_kept, -row_score, source, target
"""


@dataclass
class Translation:
    """A source phrase and one of its translations, both tokenized."""

    source: str
    target: str
    count: int
    score: float
    foldings: Foldings
    source_total: int = 0  # The source's count, over all of its translations.
    is_clean: bool = True  # The target has no dangling word and no symbol.
    example: int | None = None  # The position of a sentence pair that has it.
    # For each side, whether it is nearly always inside a longer phrase.
    is_bound: tuple[bool, bool] = (False, False)
    verdict_rank: int = 0
    variants: list["Translation"] = field(default_factory=list)  # Other forms, counted in `count`.
    name_type: str = ""

    @cached_property
    def folded_source(self) -> str:
        return self.foldings[0].fold(self.source)

    @cached_property
    def folded_target(self) -> str:
        return self.foldings[1].fold(self.target)

    @property
    def source_key(self) -> str:
        return match_key(self.folded_source)

    @property
    def target_key(self) -> str:
        return match_key(self.folded_target)

    @property
    def weight(self) -> float:
        """Return the number of occurrences that are expected to be right."""
        return self.count * self.score

    @property
    def is_copy(self) -> bool:
        """Return whether the target repeats the source. An acronym may have lost its plural."""
        source, target = (match_key(ANY_LANGUAGE.fold(text)) for text in (self.source, self.target))
        return source == target or (self.target.isupper() and source[:-1] == target)


def count_translations(
    snapshot: Snapshot, selection: Selection, detector: TermDetector, min_count: int
) -> Iterator[Translation]:
    """Yield the translations with at least `min_count`, and any that is listed or accepted."""
    parts = entries(snapshot, replace(selection, min_count=None, top=None), detector)
    occurrences = (_term_occurrences(part, selection) for part in parts)
    chunks = scratch_sql.query(snapshot.scratch_folder, _SORT_QUERY, occurrences)
    for rows in scratch_sql.whole_sources(chunks):
        yield from _sum_occurrences(rows, min_count, Folding.by_side(snapshot.settings))


def _sum_occurrences(
    rows: pa.RecordBatch, min_count: int, foldings: Foldings
) -> Iterator[Translation]:
    """Sum sorted occurrences into translations. Each source's rows must all be here."""
    # Entries with and without an article may come from one position, which then counts once.
    distinct = ("source_id", "target_id", "pair_position", "start")
    rows = rows.take(run_offsets(*(rows[name].to_numpy() for name in distinct))[:-1])
    if not len(rows := rows.filter(_is_counted(rows, min_count))):
        return
    names = [name for name in rows.schema.names if name not in (*SIDES, "name_type")]
    columns = {name: rows[name].to_numpy(zero_copy_only=False) for name in names}
    first = run_offsets(columns["source_id"], columns["target_id"])
    sources = run_offsets(columns["source_id"])
    starts, counts = first[:-1], np.diff(first)
    totals = np.diff(sources)[group_ids(sources)]
    scores = np.add.reduceat(columns["score"], starts) / counts
    is_clean = np.logical_or.reduceat(columns["is_clean"], starts)
    is_requested = np.logical_or.reduceat(columns["is_listed"] | columns["is_accepted"], starts)
    length_penalty = abs(columns["length"] - _EXAMPLE_TOKENS) // 4
    order = np.lexsort(
        (columns["pair_position"], -columns["row_score"], length_penalty, group_ids(first))
    )
    examples = columns["pair_position"][order]
    for k in np.flatnonzero((counts >= min_count) | is_requested).tolist():
        start, count = int(starts[k]), int(counts[k])
        sample = slice(start, start + min(count, _SAMPLE_SIZE))
        forms = (rows[side][sample].to_pylist() for side in SIDES)
        source, target = map(_usual_form, forms, foldings)
        neighbours = [columns[name][sample].tolist() for name in _NEIGHBOURS]
        bound = [count > 1 and _has_fixed_neighbour(words) for words in neighbours]
        if count > 2 and min(token_count(source), token_count(target)) > 1:
            bound[0] |= any(_always_has_neighbour(*neighbours[k::2]) for k in (0, 1))
        yield Translation(
            source,
            target,
            count,
            score=float(scores[k]),
            foldings=foldings,
            source_total=int(totals[start]),
            is_clean=bool(is_clean[k]),
            example=int(examples[start]),
            is_bound=(any(bound[:2]), any(bound[2:])),
            name_type=_usual_type(rows["name_type"][sample].to_pylist()),
        )


def _is_counted(rows: pa.RecordBatch, min_count: int) -> Bools:
    """Return which occurrences count: the kept ones, and any others that a rare translation needs.

    The filter may keep "the airport" and hide "airport", where it is unsure of the article. Both
    are the one term, which in a small corpus may be frequent enough only with both.
    """
    is_kept: Bools = rows["is_kept"].to_numpy(zero_copy_only=False)
    first = run_offsets(rows["source_id"].to_numpy(), rows["target_id"].to_numpy())
    kept = np.add.reduceat(is_kept.astype(np.int64), first[:-1])[group_ids(first)]
    return is_kept | ((kept > 0) & (kept < min_count))


def _term_occurrences(part: Entries, selection: Selection) -> pa.RecordBatch:
    """Return a partition's occurrences that look like terms, with their entries' scores."""
    counts = part.counts.joint_count
    rows = part.rows.select(_COLUMNS + _NEIGHBOURS)
    rows = rows.append_column("score", pa.array(part.scores.repeat(counts)))
    rows = rows.append_column("row_score", part.rows["score"].cast(pa.int32()))
    is_accepted = part.scored.verdict_ranks > 0
    rows = rows.append_column("is_accepted", pa.array(is_accepted.repeat(counts)))
    is_wanted = part.rows["is_wanted"].to_numpy(zero_copy_only=False)
    rows = rows.append_column("is_kept", pa.array(part.is_kept.repeat(counts)))
    may_count = part.is_kept
    if selection.min_score is None and not selection.is_syntactic:
        may_count = may_count | (part.scored.verdict_ranks == 0)
    return rows.filter(may_count.repeat(counts) & is_wanted)


def _has_fixed_neighbour(words: list[int]) -> bool:
    """Return whether one word is the neighbour in nearly all occurrences. 0 stands for no word."""
    word = max(words, key=words.count)
    return bool(word) and words.count(word) >= BOUND_SHARE * len(words)


def _always_has_neighbour(*sides: list[int]) -> bool:
    """Return whether there is nearly always a neighbour, in each of the lists.

    "acute respiratory" is such a phrase, with one word or another after it.
    """
    return all(words.count(0) <= (1 - BOUND_SHARE) * len(words) / 2 for words in sides)


def _usual_type(types: list[str]) -> str:
    """Return a phrase's usual type of name, or "" if it is seldom a name."""
    named = list(filter(None, types))
    return max(named, key=named.count) if len(named) >= NAME_SHARE * len(types) else ""


def _usual_form(forms: list[str], folding: Folding) -> str:
    """Return the most frequent form, in lower case if it is written so often enough."""
    counts = Counter(map(without_last_dot, forms))
    usual = min(counts, key=lambda form: (-counts[form], form))
    lower = folding.lower(usual)
    return lower if counts[lower] >= LOWER_CASE_SHARE * len(forms) else usual
