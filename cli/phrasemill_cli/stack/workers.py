"""Runs a worker of any kind in the registry."""

import pkgutil
from collections.abc import Callable
from pathlib import Path

from redis import RedisError

from phrasemill.batch.text import Text
from phrasemill.languages import LanguagePair
from phrasemill.messages.batch_jobs import with_store
from phrasemill.numeric.sparse_counts import Counts
from phrasemill.runtime import worker
from phrasemill.runtime.broker import Broker
from phrasemill.runtime.worker_kinds import WORKER_KINDS
from phrasemill.scoring.filter_models import built_in_model
from phrasemill.settings import Settings
from phrasemill.system.allocator import keep_freed_memory
from phrasemill.word_model.passes import Layer, Pass
from phrasemill_aligner.passes import run_passes
from phrasemill_extractor.candidates import extract
from phrasemill_filter.scoring import make_batch, score


def work(
    kind: str,
    url: str,
    health_file: Path | None = None,
    restart: Callable[[], object] | None = None,
    on_registered: Callable[[], object] | None = None,
    **options: str,
) -> None:
    """Take the jobs of one kind of worker until stopped. The `options` are for its handler."""
    keep_freed_memory()
    broker = Broker(url)
    make_handler = pkgutil.resolve_name(WORKER_KINDS[kind].handler)
    handle = with_store(kind, make_handler(broker, **options))
    worker.work(
        [kind],
        broker,
        handle,
        health_file=health_file,
        restart=restart,
        on_registered=on_registered,
    )


def warm_up() -> None:
    """Load the required kinds' handlers, and take one pair through the pipeline for its kernels."""
    for kind in WORKER_KINDS.values():
        if kind.is_required:
            pkgutil.resolve_name(kind.handler)
    text = Text(["a b"], ["a b"])
    model = {layer: [Counts.empty()] for layer in Layer}
    alignment = run_passes(text, Pass.AT_ONCE, model, {}).alignment
    assert alignment
    candidates = extract(text, alignment, Settings(LanguagePair("en", "en")))
    score(make_batch(text, alignment), candidates, built_in_model())


def is_needed(kind: str, broker: Broker) -> bool:
    """Return whether a kind should be running: an optional one, once a job is waiting for it."""
    try:
        return WORKER_KINDS[kind].is_required or broker.queues[kind].count > 0
    except RedisError:  # The server is starting, or away. The next call will tell.
        return False
