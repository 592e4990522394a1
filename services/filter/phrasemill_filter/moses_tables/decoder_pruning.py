"""Prunes another tool's table for a decoder, as `phrasemill.pruning.ranks` describes."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from tempfile import gettempdir

import msgpack
import numpy as np

from phrasemill.numeric.arrays import Bools, Shorts, run_offsets
from phrasemill.pruning import ranks
from phrasemill.system.scratch_files import scratch_file
from phrasemill.text.hashing import phrase_hashes, word_hashes
from phrasemill.text.tokens import Tokens
from phrasemill_filter.moses_tables.table_filter import ScoredBlock, TableFilter


def prune_lines(
    blocks: Iterable[ScoredBlock], totals: TableFilter, keep: float | None
) -> Iterator[bytes]:
    """Yield the lines that stay. To `keep` a share, all wait in a temporary file."""
    ranked = ((block.raw, *_rank(block)) for block in blocks)
    if not keep:
        for lines, line_ranks, is_allowed in ranked:
            yield totals.select(lines, is_allowed & (line_ranks >= ranks.DEFAULT_MIN_RANK))
        return
    by_rank = np.zeros(ranks.RANKS, np.int64)
    with scratch_file(Path(gettempdir())) as file:
        for lines, line_ranks, is_allowed in ranked:
            by_rank += np.bincount(line_ranks[is_allowed], minlength=ranks.RANKS)
            file.write(
                msgpack.packb([lines, np.where(is_allowed, line_ranks.astype(int), -1).tolist()])
            )
        min_rank, _ = ranks.min_rank_for(by_rank, keep), file.seek(0)
        for lines, stored_ranks in msgpack.Unpacker(file, max_buffer_size=0):
            yield totals.select(lines, np.array(stored_ranks) >= min_rank)


def _rank(block: ScoredBlock) -> tuple[Shorts, Bools]:
    """Return each line's rank, and whether it may be kept at all.

    A line with no counts is taken to have been seen once, and one with no probabilities to have no
    rival. A source that is not in one run of lines keeps its best translations in each.
    """
    pairs = Tokens.of([f"{line.source} ||| {line.target}" for line in block.lines])
    is_allowed = block.is_wanted & (block.verdicts >= 0)
    inverse, _, direct, _ = np.nan_to_num(block.columns.scores, nan=1)
    statistics = ranks.EntryStatistics(
        source_first=run_offsets(np.array([line.source for line in block.lines], object)),
        joint_count=np.nan_to_num(block.columns.counts[2]).clip(min=1),
        direct=direct,
        inverse=inverse,
        source_words=block.columns.spans.lengths()[0],
        score=block.scores,
        is_allowed=is_allowed,
        is_approved=block.verdicts > 0,
        ids=phrase_hashes(word_hashes(pairs), pairs.first[:-1], pairs.first[1:] - 1),
    )
    return ranks.pruning_ranks(statistics), is_allowed
