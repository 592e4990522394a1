"""The registry of worker kinds.

The queues, `phrasemill worker`, the embedded stack, `status`, the health check and the page all
read it, so a new kind needs only an entry here, its messages and its handler.
"""

import math
from typing import NamedTuple

REDUCER, TRANSLATOR, MINER = "reducer", "translator", "miner"

# Beyond this many aligners, the coordinator cannot keep them busy.
_MAX_DEFAULT_CORES = 32


class WorkerKind(NamedTuple):
    """A kind of worker, which takes its jobs from a queue of its own."""

    queue: str
    handler: str  # `module:function`. The function takes a `Broker` and returns a `Handler`.
    summary: str  # What it does, for the page.
    activity: str  # The same, for a progress bar.
    cores_per_worker: int  # Gives the embedded stack's default number.
    # The embedded stack starts an optional kind at its first job, and its absence is no fault.
    is_required: bool = True
    megabytes: int = 100  # What one takes on a full batch, apart from the word model.

    def default_count(self, cores: int) -> int:
        """Return how many of this kind the embedded stack runs on so many cores."""
        return math.ceil(min(cores, _MAX_DEFAULT_CORES) / self.cores_per_worker)


# The extractor and the filter together cost about a fifth of what the aligner does.
WORKER_KINDS = {
    "aligner": WorkerKind(
        "align", "phrasemill_aligner.jobs:handler", "Links words", "Aligning", 1, megabytes=250
    ),
    "extractor": WorkerKind(
        "extract",
        "phrasemill_extractor.jobs:handler",
        "Extracts phrase pairs",
        "Extracting",
        4,
        megabytes=70,
    ),
    "filter": WorkerKind("filter", "phrasemill_filter.jobs:handler", "Scores them", "Filtering", 4),
    REDUCER: WorkerKind(
        "reduce",
        "phrasemill_reducer.jobs:handler",
        "Reads, sums, indexes and exports",
        "Reducing",
        1,
        is_required=False,
        megabytes=230,
    ),
    # Each holds the examples, within a share of the budget that only a first translation takes.
    TRANSLATOR: WorkerKind(
        "translate",
        "phrasemill_translator.jobs:handler",
        "Translates",
        "Translating",
        _MAX_DEFAULT_CORES,
        is_required=False,
        megabytes=0,
    ),
    # It works before its documents' pairs reach the others, and so in the memory that they leave.
    MINER: WorkerKind(
        "mine",
        "phrasemill_miner.jobs:handler",
        "Aligns documents",
        "Aligning documents",
        1,
        is_required=False,
        megabytes=0,
    ),
}
