"""The table's lines: in Moses's format for decoders, and tab-separated for people."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.formats.formula_guard import FORMULA_START, GUARD
from phrasemill.formats.moses import BARS
from phrasemill.languages import SIDES
from phrasemill.numeric.arrays import Array, Ints
from phrasemill.numeric.number_format import general
from phrasemill.numeric.strings import Strings, joined, most_frequent
from phrasemill.table import phrase_alignment
from phrasemill.table.entries import Entries

_COLUMNS = ["source", "target", "count", "score"]
_COLUMNS += ["p(source|target)", "lex(source|target)", "p(target|source)", "lex(target|source)"]
_SYNTAX_COLUMNS = [f"{side} {kind}" for side in SIDES for kind in ("label", "head")]


def moses_lines(part: Entries) -> bytes:
    which = np.flatnonzero(part.kept)
    together, source_count, target_count = counts = [c[which] for c in part.moses_counts()]
    scores, shown = _four_scores(part, which, counts)
    by_source = part.has_rules  # Moses orders a rule's links so.
    links = Strings.of(part.rows["source_links" if by_source else "target_links"])
    totals = map(general, (target_count, source_count, together))
    return joined(
        (Strings.of(part.rows["key"]).take(shown), ""),
        *zip(scores, (" ", " ", " ", BARS), strict=True),
        (phrase_alignment.as_text(links, shown, by_source), BARS),
        *zip(totals, (" ", " ", " ||| |||\n"), strict=True),
    ).data.tobytes()


def tsv_header(*, labelled: bool) -> bytes:
    return ("\t".join(_COLUMNS + _SYNTAX_COLUMNS * labelled) + "\n").encode()


def tsv_lines(part: Entries) -> bytes:
    which, ones = part.best_first(), np.ones(len(part.rows), np.int64)
    columns = []
    for column in (part.rows["source_written"], part.rows["target_written"]):
        usual = most_frequent(Strings.of(column), part.first, ones, False)[which]
        columns.append(_guarded(column.take(usual)))
    columns.append(Strings.of(pa.array(part.counts.joint_count[which]).cast(pa.large_string())))
    columns.append(general(part.scores[which]))
    columns += _four_scores(part, which, [c[which] for c in part.moses_counts()])[0]
    for both in zip(*part.labels, strict=True) if part.labels else ():
        columns += [_guarded(pa.array(cells[which], pa.large_string())) for cells in both]
    return joined(*zip(columns, "\t" * (len(columns) - 1) + "\n", strict=True)).data.tobytes()


def _guarded(cells: pa.Array) -> Strings:
    return Strings.of(pc.replace_substring_regex(cells, f"^({FORMULA_START})", rf"{GUARD}\1"))


def _four_scores(part: Entries, which: Ints, counts: list[Array]) -> tuple[list[Strings], Ints]:
    """In Moses's order; and for each entry, a row that has its most frequent inner links."""
    together, source_count, target_count = (column.astype(np.float32) for column in counts)
    weights = part.rows["parts"].to_numpy() if part.has_rules else np.ones(len(part.rows), np.int64)
    scores = []
    for name, total in (("source", target_count), ("target", source_count)):
        links = Strings.of(part.rows[f"{name}_links"])
        rows = most_frequent(links, part.first, weights.copy(), True)[which]
        scores += [general(together / total), general(part.rows[f"{name}_weight"].to_numpy()[rows])]
    return scores, rows
