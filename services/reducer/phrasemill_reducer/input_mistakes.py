"""The job that notices mistakes in new inputs which no single line shows."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from phrasemill.messages.read import FindInputMistakes, InputMistakes, Overlap
from phrasemill.storage.segments import reading
from phrasemill_reducer.job_files import JobFiles

# Below this, shared pairs may be "Yes" and "Cancel", and spaces before full stops a slip.
MIN_PAIRS = 20
_SAMPLE_PAIRS = 500
_SPACED_STOP = re.compile(r"\s[.,。，](\s|$)")  # Not ? or !, which French sets off.

# For each input from {first} on, the earlier corpus that shares most pairs, if half of either's.
_OVERLAPS = """
    WITH pairs AS MATERIALIZED (FROM stream),
    new AS (SELECT DISTINCT input, pair FROM pairs WHERE input >= {first}),
    old AS (SELECT corpus, pair, min(input) AS since FROM pairs GROUP BY ALL),
    matches AS (
        SELECT input, corpus, count(*) AS shared FROM new JOIN old USING (pair)
        WHERE since < input GROUP BY ALL HAVING shared >= {min_pairs}
    ),
    sizes AS (SELECT input, count(*) AS size FROM new GROUP BY ALL),
    growth AS (SELECT corpus, since, count(*) AS added FROM old GROUP BY ALL),
    large AS (
        SELECT input, corpus, shared
        FROM matches JOIN sizes USING (input) JOIN growth USING (corpus) WHERE since < input
        GROUP BY input, corpus, shared, size HAVING 2 * shared >= least(size, sum(added))
    )
    SELECT DISTINCT ON (input) * FROM large ORDER BY input, shared DESC, corpus
"""


def find_input_mistakes(request: FindInputMistakes, files: JobFiles) -> InputMistakes:
    """Find the new inputs that look tokenized, and those that repeat an earlier corpus."""
    tokenized = list(_look_tokenized(request, files)) if request.is_raw else []
    sizes = _input_sizes(request)
    is_new = any(
        number >= request.first_input and size >= MIN_PAIRS for number, size in sizes.items()
    )
    overlaps = list(_overlaps(request, files)) if is_new and len(sizes) > 1 else []
    return InputMistakes(tokenized=tokenized, overlaps=overlaps)


def _input_sizes(request: FindInputMistakes) -> Counter[int]:
    sizes = Counter[int]()
    for batch in request.batches:
        for part in batch.slices:
            sizes[part.input] += part.pairs
    return sizes


def _look_tokenized(request: FindInputMistakes, files: JobFiles) -> Iterator[int]:
    """Yield each new input most of whose first pairs have a space before a full stop or comma."""
    seen, spaced = Counter[int](), Counter[int]()
    for batch in request.batches:
        new = [part for part in batch.slices if part.input >= request.first_input]
        if not (new := [part for part in new if seen[part.input] < _SAMPLE_PAIRS]):
            continue
        pairs = reading.pairs(files.store, batch.unsliced())
        for part in new:
            sample = pairs[part.start :][: min(part.pairs, _SAMPLE_PAIRS - seen[part.input])]
            seen[part.input] += len(sample)
            spaced[part.input] += sum(any(map(_SPACED_STOP.search, pair[1:3])) for pair in sample)
    return (n for n, count in spaced.items() if count >= MIN_PAIRS and 2 * count > seen[n])


def _overlaps(request: FindInputMistakes, files: JobFiles) -> Iterator[tuple[int, Overlap]]:
    from phrasemill.table import scratch_sql  # It loads DuckDB, which one input does not need.

    names = sorted({part.corpus for batch in request.batches for part in batch.slices})
    numbers = {name: k for k, name in enumerate(names)}

    def hashed_pairs() -> Iterator[pa.RecordBatch]:
        for batch in request.batches:
            pairs, sizes = reading.pairs(files.store, batch), [part.pairs for part in batch.slices]
            columns = {
                "input": np.repeat([part.input for part in batch.slices], sizes),
                "corpus": np.repeat([numbers[part.corpus] for part in batch.slices], sizes),
                "pair": np.array([hash(pair[1:3]) for pair in pairs], np.int64),
            }
            yield pa.record_batch(columns)

    sql = _OVERLAPS.format(first=request.first_input, min_pairs=MIN_PAIRS)
    for chunk in scratch_sql.query(files.scratch_folder, sql, hashed_pairs()):
        for row in chunk.to_pylist():
            yield row["input"], Overlap(names[row["corpus"]], row["shared"])
