"""The bilingual list of people, places and organizations, from the names and the word links."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any

import pyarrow as pa

from phrasemill.batch.name_pairs import name_pairs
from phrasemill.matching.inflections import match_key
from phrasemill.storage.segments.stored_batch import PAIR_BITS
from phrasemill.storage.snapshot import Snapshot
from phrasemill.table import scratch_sql
from phrasemill.text.folding import Folding, Foldings
from phrasemill.text.names.spans import ORGANIZATIONS, PEOPLE, PLACES
from phrasemill.text.sentences import excerpt
from phrasemill_reducer.glossary.ranking import MIN_SHARE
from phrasemill_reducer.glossary.terms import Term
from phrasemill_reducer.glossary.translations import Translation

_LISTED_TYPES = PEOPLE | PLACES | ORGANIZATIONS
_TEXTS = ["source_key", "target_key", "source", "target", "type"]
_NUMBERS = ["weight", "size", "at"]
_SCHEMA = pa.schema(dict.fromkeys(_TEXTS, pa.string()) | dict.fromkeys(_NUMBERS, pa.int64()))
# Before punctuation a name is a noun, so it counts so many times: "Germany" then beats "German".
_NOUN_WEIGHT = 5
# The shortest sentence that has a pair of names is its example.
_COUNT_QUERY = f"""
    SELECT {", ".join(_TEXTS)}, count(*) AS count, sum(weight)::BIGINT AS weight,
    min([size, "at"]) AS example
    FROM stream GROUP BY ALL ORDER BY source_key, target_key, count DESC, source, target, type
"""


def count_names(snapshot: Snapshot, min_count: int, min_score: float) -> Iterator[Translation]:
    """Yield each translation that a name has at least `min_count` times.

    Its score is its share of all the name's translations.
    """
    foldings = Folding.by_side(snapshot.settings)
    occurrences = (_occurrences(snapshot, batch, foldings) for batch in snapshot.batches)
    chunks = scratch_sql.query(snapshot.scratch_folder, _COUNT_QUERY, occurrences)
    rows = (row for chunk in chunks for row in chunk.to_pylist())
    for _, of_source in groupby(rows, itemgetter("source_key")):
        by_target, types = defaultdict(list), Counter[str]()
        for row in of_source:
            by_target[row["target_key"]].append(row)
            types[row["type"]] += row["count"]
        total = sum(form["weight"] for forms in by_target.values() for form in forms)
        for forms in by_target.values():
            count, weight = (sum(form[name] for form in forms) for name in ("count", "weight"))
            if count >= min_count and weight / total >= min_score:
                yield Translation(
                    forms[0]["source"],
                    forms[0]["target"],
                    count,
                    score=weight / total,
                    foldings=foldings,
                    source_total=types.total(),
                    example=min(form["example"] for form in forms)[1],
                    name_type=types.most_common(1)[0][0],
                )


def rank_names(terms: Sequence[Term]) -> list[Term]:
    """Return the terms that are names with a usual translation, the most frequent first."""
    names = [term for term in terms if term.translations and term.name_type]
    usual = [t for t in names if t.best.verdict_rank or t.best.count >= MIN_SHARE * t.total]
    return sorted(usual, key=lambda term: (-term.total, term.best.source, term.best.target))


def _occurrences(snapshot: Snapshot, batch: int, foldings: Foldings) -> pa.RecordBatch:
    """Return a row for each of a batch's names that has a translation."""
    text, links = snapshot.named_text(batch)
    rows: list[dict[str, Any]] = []
    for pair, label, *spans in name_pairs(text, links):
        if not all(spans) or label.upper() not in _LISTED_TYPES:
            continue
        sentences = text.source[pair], text.target[pair]
        sides = list(zip(sentences, filter(None, spans), strict=True))
        following = excerpt(sentences[1], end := sides[1][1][1], end)
        weight = 1 if any(map(str.isalnum, following)) else _NOUN_WEIGHT
        forms = [excerpt(sentence, start, end - 1) for sentence, (start, end) in sides]
        keys = [match_key(f.fold(form)) for f, form in zip(foldings, forms, strict=True)]
        values = *keys, *forms, label, weight, len(sentences[0]), batch << PAIR_BITS | pair
        rows.append(dict(zip(_SCHEMA.names, values, strict=True)))
    return pa.RecordBatch.from_pylist(rows, _SCHEMA)
