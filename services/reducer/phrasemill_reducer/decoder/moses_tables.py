"""The phrase table and the reordering table of one export, a partition at a time."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow.compute as pc

from phrasemill.api.decoder_options import TableKind
from phrasemill.api.export_formats import ExportFormat
from phrasemill.api.selection import Selection
from phrasemill.batch.columns import Candidates
from phrasemill.batch.rules import unpack_bounds
from phrasemill.formats.files.output import gzip_chunks
from phrasemill.formats.moses_escaping import BARS
from phrasemill.numeric.arrays import Shorts, group_ids
from phrasemill.numeric.strings import Strings, join_columns
from phrasemill.pruning.input_phrases import InputPhrases
from phrasemill.pruning.ranks import EntryStatistics, pruning_ranks
from phrasemill.scoring.entry_counts import SCORE_UNIT
from phrasemill.storage.snapshot import Snapshot
from phrasemill.table.annotated_entries import MosesColumns
from phrasemill.table.entries import Entries, EntrySort
from phrasemill.table.lexical_weights import Lexicon
from phrasemill.text.tokens import Tokens
from phrasemill_reducer.decoder import lines, reordering


class MosesTables:
    """Makes the rows of an export's sort, and turns their entries into lines.

    The selection says which kind of table it is.
    """

    def __init__(self, snapshot: Snapshot, kind: ExportFormat, selection: Selection) -> None:
        self._snapshot, self._kind, self._selection = snapshot, kind, selection
        self._is_system = kind is ExportFormat.MOSES_SYSTEM
        self._has_reordering = kind is not ExportFormat.MOSES and not snapshot.settings.has_rules

    def sort(self, lexicon: Callable[[], Lexicon]) -> EntrySort:
        """Return the sort that gives the entries. Only its first pass calls `lexicon`."""
        text_columns = MosesColumns(self._snapshot, lexicon, written=False)

        def describe(batch: int, candidates: Candidates) -> dict[str, Any]:
            return text_columns(batch, candidates) | self._columns(batch, candidates)

        selection = self._selection
        if selection.decoder.table is TableKind.DECODER:  # Of the filter, only rejections hold.
            selection = replace(selection, all=False, min_score=0)
        return EntrySort(self._snapshot, selection, describe, by_key=True)

    def for_test_set(self, part: Entries) -> Entries:
        """Return the entries with only those kept that any test set can use."""
        if not self._input_phrases:
            return part
        keys = part.rows["key"].take(part.first[part.source_first[:-1]])
        sources = Strings.of(pc.list_element(pc.split_pattern(keys, BARS, max_splits=1), 0))
        is_covered = self._input_phrases.covers(
            Tokens.from_text(join_columns((sources, "\n")).data)
        )
        return part._replace(is_kept=part.is_kept & is_covered[group_ids(part.source_first)])

    def chunks(self, parts: list[Entries]) -> Iterator[Iterable[bytes]]:
        """Yield a partition's lines for each table that the export has.

        In a system they are a gzip member, which is sooner made than the plain lines are copied.
        """
        encode: Callable[[Iterable[bytes]], Iterable[bytes]] = (
            gzip_chunks if self._is_system else iter
        )
        if self._kind is not ExportFormat.REORDERING:
            yield encode(lines.phrase_lines(part, is_smoothed=self._is_system) for part in parts)
        if self._has_reordering:
            yield encode(map(lines.reordering_lines, parts))

    @cached_property
    def _input_phrases(self) -> InputPhrases | None:
        sentences = self._selection.decoder.test_set
        spec = self._snapshot.spec
        return InputPhrases(sentences, spec.settings, spec.models) if sentences else None

    def _columns(self, batch: int, candidates: Candidates) -> dict[str, Any]:
        """Return the occurrences' source lengths and, if they are needed, their orientations."""
        spans, words = candidates.spans, candidates.spans.lengths()[0]
        if candidates.gaps:
            start, stop = unpack_bounds(candidates.gaps.bounds)[:, :, 0].T.astype(np.int64)
            words -= (stop - start - 1).sum(axis=0, where=stop > 0)  # A gap counts as a word.
        columns = {"source_words": words.astype(np.uint8)}
        if self._has_reordering:
            text, links = self._snapshot.aligned_text(batch)
            firsts = Tokens.of(text.source).first, Tokens.of(text.target).first
            if self._is_system:
                spans, links, firsts = reordering.without_unlinked_words(spans, links, firsts)
            found = reordering.orientations(spans, links, firsts)
            columns |= dict(zip(lines.ORIENTATION_COLUMNS, found, strict=True))
        return columns


def prune(part: Entries, min_rank: int) -> Entries:
    """Return the entries with only those kept that have this rank or a higher one."""
    return (
        part._replace(is_kept=part.is_kept & (entry_ranks(part) >= min_rank)) if min_rank else part
    )


def entry_ranks(part: Entries) -> Shorts:
    """Return the rank by which each entry is pruned."""
    count, score_sum, source_count, target_count = part.counts
    statistics = EntryStatistics(
        source_first=part.source_first,
        joint_count=count,
        direct=count / source_count,
        inverse=count / target_count,
        source_words=part.rows["source_words"].to_numpy()[part.first[:-1]],
        score=score_sum / (count * SCORE_UNIT),
        is_allowed=part.is_kept,
        is_approved=part.scored.verdict_ranks > 0,
        ids=part.scored.ids,
    )
    return pruning_ranks(statistics)
