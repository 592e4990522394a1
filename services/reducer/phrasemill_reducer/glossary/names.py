"""The bilingual list of people, places and organizations, from the names and the word links."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any

import pyarrow as pa

from phrasemill.batch.name_pairs import name_pairs
from phrasemill.matching.inflections import match_key
from phrasemill.storage.segments.stored_batch import PAIR_BITS
from phrasemill.storage.snapshot import Snapshot
from phrasemill.storage.verdicts import as_judgements
from phrasemill.table import scratch_sql
from phrasemill.text.folding import Folding, Foldings
from phrasemill.text.names.spans import ORGANIZATIONS, PEOPLE, PLACES
from phrasemill.text.sentences import excerpt
from phrasemill.verdicts import Verdict
from phrasemill_reducer.glossary.ranking import MIN_SHARE
from phrasemill_reducer.glossary.terms import Term
from phrasemill_reducer.glossary.translations import Translation

_LISTED_TYPES = PEOPLE | PLACES | ORGANIZATIONS
_TEXTS = ["source_key", "target_key", "source", "target", "type"]
_NUMBERS = ["weight", "size", "at"]
_SCHEMA = pa.schema(dict.fromkeys(_TEXTS, pa.string()) | dict.fromkeys(_NUMBERS, pa.int64()))
# Before punctuation a name is a noun, so it counts so many times: "Germany" then beats "German".
_NOUN_WEIGHT = 5
_CAPITALS = 0.2  # The weight of a form that is all in capitals, among those of one translation.
# The shortest sentence that has a pair of names is its example.
_COUNT_QUERY = f"""
    SELECT {", ".join(_TEXTS)}, count(*) AS count, sum(weight)::BIGINT AS weight,
    min([size, "at"]) AS example
    FROM stream GROUP BY ALL ORDER BY source_key, target_key, count DESC, source, target, type
"""


def count_names(snapshot: Snapshot, min_count: int, min_score: float) -> Iterator[Translation]:
    """Yield each translation that a name has at least `min_count` times, and nobody has rejected.

    Its score is its share of those. A name that a person has translated comes in any case.
    """
    foldings = Folding.by_side(snapshot.settings)
    rejected, approved = set(), set()
    for verdict in as_judgements(snapshot.spec.verdicts):
        keys = _keys((verdict.source, verdict.target), foldings)
        if verdict.verdict is Verdict.REJECT:
            rejected.add(keys)
        else:
            approved.add(keys[0])
    occurrences = (_occurrences(snapshot, batch, foldings) for batch in snapshot.batches)
    chunks = scratch_sql.query(snapshot.scratch_folder, _COUNT_QUERY, occurrences)
    rows = (row for chunk in chunks for row in chunk.to_pylist())
    for source_key, of_source in groupby(rows, itemgetter("source_key")):
        translations = _translations(list(of_source), rejected, foldings)
        for one in translations:
            one.is_clean &= one.count >= min_count and one.score >= min_score
            if one.is_clean or source_key in approved:
                yield one


def _translations(
    rows: list[dict[str, Any]], rejected: Container[tuple[str, ...]], foldings: Foldings
) -> Iterator[Translation]:
    """Sum one name's rows by their targets. One that is rejected or empty is not clean."""
    by_target, types = defaultdict(list), Counter[str]()
    for row in rows:
        by_target[row["source_key"], row["target_key"]].append(row)
        types[row["type"]] += row["count"]
    usable = [
        row for keys in by_target if keys[1] and keys not in rejected for row in by_target[keys]
    ]
    total_count, total_weight = _total(usable, "count"), _total(usable, "weight")
    for keys, forms in by_target.items():
        # Datelines write PARIS. An acronym is seldom written in any other way.
        usual = max(forms, key=lambda f: f["count"] * (_CAPITALS if f["target"].isupper() else 1))
        yield Translation(
            usual["source"],
            usual["target"],
            _total(forms, "count"),
            score=min(_total(forms, "weight") / max(total_weight, 1), 1),
            foldings=foldings,
            source_total=total_count,
            is_clean=bool(keys[1]) and keys not in rejected,
            example=min(form["example"] for form in forms)[1],
            name_type=types.most_common(1)[0][0],
        )


def _total(rows: list[dict[str, Any]], column: str) -> int:
    return sum(row[column] for row in rows)


def _keys(sides: Iterable[str], foldings: Foldings) -> tuple[str, ...]:
    return tuple(match_key(f.fold(text)) for f, text in zip(foldings, sides, strict=True))


def rank_names(terms: Sequence[Term]) -> list[Term]:
    """Return the terms that are names with a usual translation, the most frequent first."""
    names = [term for term in terms if term.translations and term.name_type]
    usual = [t for t in names if t.best.verdict_rank or t.best.count >= MIN_SHARE * t.total]
    return sorted(usual, key=lambda term: (-term.total, term.best.source, term.best.target))


def _occurrences(snapshot: Snapshot, batch: int, foldings: Foldings) -> pa.RecordBatch:
    """Return a row for each name that the source has. Its target may be empty."""
    text, links = snapshot.named_text(batch)
    rows: list[dict[str, Any]] = []
    for pair, label, source, target in name_pairs(text, links):
        if not source or label.upper() not in _LISTED_TYPES:
            continue
        forms, weight = [excerpt(text.source[pair], source[0], source[1] - 1), ""], 1
        if target:
            forms[1] = excerpt(text.target[pair], target[0], target[1] - 1)
            following = excerpt(text.target[pair], target[1], target[1])
            weight = 1 if any(map(str.isalnum, following)) else _NOUN_WEIGHT
        place = len(text.source[pair]), batch << PAIR_BITS | pair
        values = *_keys(forms, foldings), *forms, label, weight, *place
        rows.append(dict(zip(_SCHEMA.names, values, strict=True)))
    return pa.RecordBatch.from_pylist(rows, _SCHEMA)
