"""The reducer's worker. A coordinator with no reducer calls `reduce` and `export` itself."""

import os
import tempfile
from collections.abc import Generator
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from phrasemill.errors import StoreUnavailableError
from phrasemill.messages.reduce import Reduced, ReduceRequest
from phrasemill.storage.store.base import FileWriter
from phrasemill.storage.store.locations import reachable_store
from phrasemill_reducer.job_files import JobFiles

if TYPE_CHECKING:
    from phrasemill.api.export_formats import ExportFormat
    from phrasemill.api.selection import Selection
    from phrasemill.runtime.broker import Broker
    from phrasemill.runtime.worker import Handler
    from phrasemill.storage.snapshot import Snapshot
    from phrasemill.table.entry_tally import EntryTally

# Each request's function, as `module:function`. A module is loaded at its first job.
_FUNCTIONS = {
    "SumCounts": "compaction:sum_word_counts",
    "BuildIndex": "compaction:build_index",
    "CountEntries": "compaction:count_entries",
    "DeleteFiles": "compaction:delete_files",
    "ParseLines": "reading:parse_lines",
    "WriteBatches": "reading:write_batches",
    "DigestFiles": "reading:digest_files",
    "WriteUploadPart": "reading:write_upload_part",
    "FindInputMistakes": "input_mistakes:find_input_mistakes",
    "WriteExport": "export_jobs:write_export",
    "CountWords": "export_jobs:count_words",
    "SumTargets": "export_jobs:sum_targets",
    "SortOccurrences": "export_jobs:sort_occurrences",
    "RankPartition": "export_jobs:rank_partition",
    "WritePartition": "export_jobs:write_partition",
    "GzipFiles": "export_jobs:gzip_files",
    "SortNgrams": "language_model_jobs:sort_ngrams",
    "CountNgrams": "language_model_jobs:count_ngrams",
    "MergeWords": "language_model_jobs:merge_words",
    "WriteNgrams": "language_model_jobs:write_ngrams",
    "CountForms": "written_forms:count_written_forms",
    "MakeOverview": "overviews:make_overview",
}


def handler(broker: "Broker") -> "Handler":
    """Return the function that does a reducer's jobs, each in the store that it names."""
    import phrasemill.messages.export  # So that their requests can be unpacked.
    import phrasemill.messages.language_model
    import phrasemill.messages.read
    import phrasemill.messages.written_forms  # noqa: F401

    def handle(request: ReduceRequest) -> Reduced:
        if not (request.store and (store := reachable_store(request.store))):
            url = os.fsdecode(request.store.url) if request.store else ""
            raise StoreUnavailableError(f"The reducer cannot reach the store {url}.")
        # The system's temporary folder is often small, or in memory.
        scratch_folder = Path(tempfile.gettempdir() if store.is_remote else store.url)
        reply = reduce(request, FileWriter(store, request.writer), scratch_folder)
        return reply.model_copy(update={"attempt": request.attempt})

    return handle


def reduce(request: ReduceRequest, writer: FileWriter, scratch_folder: Path) -> Reduced:
    """Do one job."""
    function = resolve_name(f"{__package__}.{_FUNCTIONS[type(request).__name__]}")
    reply: Reduced = function(request, JobFiles(writer, scratch_folder))
    return reply


def export(
    snapshot: "Snapshot", kind: "ExportFormat | None", selection: "Selection", tally: "EntryTally"
) -> Generator[bytes]:
    """Yield a whole export, and write nothing to the store. With no `kind`, only tally it."""
    from phrasemill_reducer.export_jobs import export_chunks

    return export_chunks(snapshot, kind, selection, tally)
