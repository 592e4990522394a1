"""Has the language model written. `phrasemill.messages.language_model` explains the jobs."""

from collections.abc import Iterator
from typing import Any

from phrasemill.errors import ConflictError
from phrasemill.messages import language_model as jobs
from phrasemill.numeric.external_sort import group_batches
from phrasemill.storage.store.files import FileRef
from phrasemill_coordinator.exports.open_export import OpenExport, partition_rows


def write_language_model(export: OpenExport) -> list[FileRef]:
    """Return the parts of the ARPA file, in order."""
    if not (
        sorted_text := list(export.map(jobs.SortNgrams(**part) for part in text_parts(export)))
    ):
        raise ConflictError(
            "There is no text to make a language model of. Add pairs or monolingual text first."
        )
    runs, lists = [r.run for r in sorted_text], [export.keep(r.words) for r in sorted_text]
    partitions = export.partitions(runs, partition_rows(sum(run.blocks.rows for run in runs)))
    merging = export.reducers.submit(jobs.MergeWords(**export.common, files=lists), export.writer)
    with export.reducers.cancelling([merging]):
        counted = export.map(jobs.CountNgrams(**part) for part in partitions)
        statistics = export.sum([export.keep(reply.file) for reply in counted])
        totals: dict[str, Any] = {
            "words": export.keep(merging.result().file),
            "statistics": statistics,
        }
    written = export.map(
        jobs.WriteNgrams(**part, **totals, is_first=not k, is_last=k == len(partitions) - 1)
        for k, part in enumerate(partitions)
    )
    by_order = zip(*(reply.files for reply in written), strict=True)
    return [export.keep(file) for files in by_order for file in files]


def text_parts(export: OpenExport) -> Iterator[dict[str, Any]]:
    """Yield the fields of a `TextRequest` for each part of the snapshot's text."""
    by_batch, by_file = export.spec.text_sizes()
    rows = partition_rows(sum(by_batch.values()) + sum(by_file.values()))
    for group in group_batches(by_batch, rows):
        yield {**export.common, "batches": group, "monolingual": []}
    for group in group_batches(by_file, rows):
        files = [export.spec.snapshot.monolingual[k].file for k in group]
        yield {**export.common, "batches": [], "monolingual": files}
