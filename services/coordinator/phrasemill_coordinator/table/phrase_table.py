"""The table's lines: in Moses's format for decoders, and tab-separated for people."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.arrays import Ints
from phrasemill.formats.moses import BARS
from phrasemill.formats.spreadsheet import FORMULA_START, GUARD
from phrasemill_coordinator.table import inner_links
from phrasemill_coordinator.table.entries import Entries
from phrasemill_coordinator.table.numbers import general
from phrasemill_coordinator.table.strings import Strings, joined, most_frequent

TSV_HEADER = (
    b"source\ttarget\tcount\tscore\t"
    b"p(source|target)\tlex(source|target)\tp(target|source)\tlex(target|source)\n"
)


def moses_lines(part: Entries) -> bytes:
    which = np.flatnonzero(part.kept)
    scores, shown = _four_scores(part, which)
    together, _, source_count, target_count = (column[which] for column in part.evidence)
    counts = map(general, (target_count, source_count, together))
    return joined(
        (Strings.of(part.rows["key"]).take(shown), ""),
        *zip(scores, (" ", " ", " ", BARS), strict=True),
        (inner_links.as_text(Strings.of(part.rows["target_links"]), shown), BARS),
        *zip(counts, (" ", " ", " ||| |||\n"), strict=True),
    ).data.tobytes()


def tsv_lines(part: Entries) -> bytes:
    which = part.best_first()
    cells = []
    for column in (part.rows["source_written"], part.rows["target_written"]):
        usual = column.take(most_frequent(Strings.of(column), part.first, False)[which])
        cells.append(pc.replace_substring_regex(usual, f"^({FORMULA_START})", rf"{GUARD}\1"))
    cells.append(pa.array(part.evidence.together[which]).cast(pa.large_string()))
    columns = [*map(Strings.of, cells), general(part.scores[which]), *_four_scores(part, which)[0]]
    return joined(*zip(columns, "\t" * (len(columns) - 1) + "\n", strict=True)).data.tobytes()


def _four_scores(part: Entries, which: Ints) -> tuple[list[Strings], Ints]:
    """In Moses's order; and for each entry, a row that has its most frequent inner links."""
    together, _, source_count, target_count = (c[which].astype(np.float32) for c in part.evidence)
    scores = []
    for name, total in (("source", target_count), ("target", source_count)):
        rows = most_frequent(Strings.of(part.rows[f"{name}_links"]), part.first, True)[which]
        scores += [general(together / total), general(part.rows[f"{name}_weight"].to_numpy()[rows])]
    return scores, rows
