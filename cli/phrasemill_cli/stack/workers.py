"""The three kinds of worker."""

import ctypes
import platform
from pathlib import Path

from phrasemill.languages import LanguagePair
from phrasemill.queues import worker
from phrasemill.queues.broker import Broker
from phrasemill.scoring import built_in_model
from phrasemill.settings import Settings
from phrasemill.stages import Stage
from phrasemill.text.batch import Text
from phrasemill.words.counts import Counts
from phrasemill.words.schedule import Layer, Step
from phrasemill_aligner import jobs as aligner_jobs
from phrasemill_aligner.passes import perform
from phrasemill_extractor import jobs as extractor_jobs
from phrasemill_extractor.candidates import extract
from phrasemill_filter import jobs as filter_jobs
from phrasemill_filter.network import score

_HANDLERS = {
    Stage.ALIGNER: aligner_jobs.handler,
    Stage.EXTRACTOR: extractor_jobs.handler,
    Stage.FILTER: filter_jobs.handler,
}

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # From malloc.h.


def work(stage: str, url: str, health_file: Path | None = None) -> None:
    _keep_freed_memory()
    broker = Broker(url)
    worker.work(Stage(stage), broker, _HANDLERS[Stage(stage)](broker), health_file=health_file)


def warm_up() -> None:
    """Load every worker's kernels, or compile them, by taking one pair through all the stages."""
    text = Text(["a b"], ["a b"])
    model = {layer: [Counts.empty()] for layer in Layer}
    alignment = perform(text, Step.AT_ONCE, model, {}).alignment
    assert alignment
    candidates = extract(text, alignment.links, Settings(LanguagePair("en", "en")))
    score(text, alignment, candidates.spans, built_in_model().occurrence)


def _keep_freed_memory() -> None:
    """A job allocates and frees arrays of many megabytes. Left to itself, glibc hands each back to
    the system, and a fifth of a worker's time goes to faulting the same pages in again."""
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_MMAP_THRESHOLD, 32 << 20)
        ctypes.CDLL(None).mallopt(_M_TRIM_THRESHOLD, 256 << 20)
