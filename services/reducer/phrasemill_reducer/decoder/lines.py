"""The lines of Moses's phrase table and reordering table."""

import numpy as np

from phrasemill.formats.moses_escaping import BARS
from phrasemill.numeric.arrays import Array, Ints
from phrasemill.numeric.number_format import format_doubles, format_floats
from phrasemill.numeric.strings import Strings, join_columns, most_frequent
from phrasemill.table import phrase_alignment
from phrasemill.table.entries import Entries
from phrasemill.text.hashing import distinct_hashes, phrase_hashes
from phrasemill_reducer.decoder import reordering

ORIENTATION_COLUMNS = "before", "after"

# Taken from each entry's count, since one that was seen once is mostly no better than its rivals
# (Foster, Kuhn and Johnson 2006). Kneser-Ney's further term, which gives it back, gained no BLEU.
_DISCOUNT = 0.85
_MIN_SCORE = 0.01  # A decoder takes the logarithm.


def phrase_lines(part: Entries, *, is_smoothed: bool) -> bytes:
    """Format a partition's kept entries as lines of a phrase table.

    If `is_smoothed`, the phrase probabilities are discounted, and the filter's score is a fifth.
    """
    kept = np.flatnonzero(part.is_kept)
    joint_count, source_count, target_count = counts = [c[kept] for c in part.moses_counts()]
    scores, shown = moses_scores(part, kept, counts)
    if is_smoothed:
        share = 1 - _DISCOUNT / part.counts.joint_count[kept]
        scores[0], scores[2] = scores[0] * share, scores[2] * share
        scores.append(part.scores[kept].clip(min=_MIN_SCORE))
    by_source = part.has_rules  # Moses orders a rule's links so.
    links = Strings.of(part.rows["source_links" if by_source else "target_links"])
    return join_columns(
        (Strings.of(part.rows["key"]).take(shown), ""),
        *_field(list(map(format_floats, scores)), BARS),
        (phrase_alignment.as_text(links, shown, by_source), BARS),
        *_field(list(map(format_floats, (target_count, source_count, joint_count))), " ||| |||\n"),
    ).data.tobytes()


def reordering_lines(part: Entries) -> bytes:
    """Format a partition's kept entries as lines of a reordering table."""
    kept = np.flatnonzero(part.is_kept)
    before, after = (np.array(part.rows[name]) for name in ORIENTATION_COLUMNS)
    counts = reordering.count_orientations(before, after, part.first, kept)
    # Few entries differ in their counts, so each set of those is formatted once.
    size = 2 * reordering.ORIENTATIONS
    starts = np.arange(0, counts.size, size)
    hashes = phrase_hashes(counts.ravel().view(np.uint64), starts, starts + size - 1)
    _, examples, which = distinct_hashes(hashes)
    columns = reordering.probabilities(counts[examples]).reshape(-1, size).T.copy()
    scores = join_columns(*_field(list(map(format_doubles, columns)), ""))
    keys = Strings.of(part.rows["key"]).take(part.first[kept])
    return join_columns((keys, ""), (scores.take(which), "\n")).data.tobytes()


def moses_scores(part: Entries, kept: Ints, counts: list[Array]) -> tuple[list[Array], Ints]:
    """Return these entries' four scores in Moses's order, and a row for each entry.

    That row has the entry's most frequent inner links.
    """
    joint_count, source_count, target_count = (column.astype(np.float32) for column in counts)
    weights = part.rows["parts"].to_numpy() if part.has_rules else np.ones(len(part.rows), np.int64)
    scores = []
    for name, total in (("source", target_count), ("target", source_count)):
        links = Strings.of(part.rows[f"{name}_links"])
        rows = most_frequent(links, part.first, weights.copy(), True)[kept]
        scores += [joint_count / total, part.rows[f"{name}_weight"].to_numpy()[rows]]
    return scores, rows


def _field(columns: list[Strings], ending: str) -> list[tuple[Strings, str]]:
    """Return the arguments of `join_columns` for numbers with spaces between them."""
    return [*((column, " ") for column in columns[:-1]), (columns[-1], ending)]
