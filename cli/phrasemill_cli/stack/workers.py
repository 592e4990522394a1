"""The three kinds of worker."""

from pathlib import Path

from phrasemill.batch.text import Text
from phrasemill.languages import LanguagePair
from phrasemill.numeric.sparse_counts import Counts
from phrasemill.runtime import worker
from phrasemill.runtime.broker import Broker
from phrasemill.runtime.worker_kinds import Stage
from phrasemill.scoring.filter_models import built_in_model
from phrasemill.settings import Settings
from phrasemill.system.allocator import keep_freed_memory
from phrasemill.word_model.passes import Layer, Pass
from phrasemill_aligner import jobs as aligner_jobs
from phrasemill_aligner.passes import run_passes
from phrasemill_extractor import jobs as extractor_jobs
from phrasemill_extractor.candidates import extract
from phrasemill_filter import jobs as filter_jobs
from phrasemill_filter.scoring import batch_of, score

_HANDLERS = {
    Stage.ALIGNER: aligner_jobs.handler,
    Stage.EXTRACTOR: extractor_jobs.handler,
    Stage.FILTER: filter_jobs.handler,
}


def work(stage: str, url: str, health_file: Path | None = None) -> None:
    keep_freed_memory()
    broker = Broker(url)
    worker.work(Stage(stage), broker, _HANDLERS[Stage(stage)](broker), health_file=health_file)


def warm_up() -> None:
    """Load every worker's kernels, or compile them, by taking one pair through all the stages."""
    text = Text(["a b"], ["a b"])
    model = {layer: [Counts.empty()] for layer in Layer}
    alignment = run_passes(text, Pass.AT_ONCE, model, {}).alignment
    assert alignment
    candidates = extract(text, alignment, Settings(LanguagePair("en", "en")))
    score(batch_of(text, alignment), candidates, built_in_model())
