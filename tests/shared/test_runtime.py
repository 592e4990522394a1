"""Tests of messages, the broker and workers, on a real Redis server."""

import ctypes
import gc
import multiprocessing
import os
import time
from pathlib import Path

import msgpack
import numpy as np
import pytest
from rq import Callback
from rq.suspension import suspend

from phrasemill.batch.text import Text
from phrasemill.errors import PhrasemillError, UsageError
from phrasemill.languages import LanguagePair
from phrasemill.messages.pipeline import AlignRequest, Stage
from phrasemill.messages.published_models import ModelPublisher, ModelReader, Resources
from phrasemill.numeric.sparse_counts import Counts
from phrasemill.runtime import deadline
from phrasemill.runtime.broker import LEASE_SECONDS, key
from phrasemill.runtime.message import Attempt, Failure, ProbePassed, Task, pack, unpack
from phrasemill.runtime.redis_client import SOCKET_SECONDS
from phrasemill.runtime.worker import work
from phrasemill.scoring.filter_models import built_in_model
from phrasemill.settings import Settings
from phrasemill.storage.store.base import FileWriter
from phrasemill.storage.store.files import FileKind
from phrasemill.storage.store.folder import FolderStore
from phrasemill.storage.store.locations import StoreAddress
from phrasemill.word_model.passes import Layer, Pass

ATTEMPT = Attempt("owner", Task(1, 2, Pass.FINAL), 1)
REQUEST = AlignRequest(
    attempt=ATTEMPT,
    pass_=Pass.FINAL,
    settings=Settings(LanguagePair("zh", "en")),
    text=Text(["你好"], ["hello"]),
    is_tokenized=False,
    superseded={},
)


def drain_queue(broker, handle):
    """Run an aligner worker with this handler until its queue is empty.

    It gets a process of its own, since a worker takes over the signal handlers.
    """
    gc.collect()  # Or the child would free other tests' databases, whose threads it lacks.
    process = multiprocessing.get_context("fork").Process(
        target=work, args=([Stage.ALIGNER], broker, handle), kwargs={"burst": True}
    )
    process.start()
    process.join()


def test_a_message_survives_packing():
    assert unpack(pack(REQUEST)) == REQUEST


def test_a_message_of_another_protocol_is_refused():
    with pytest.raises(PhrasemillError, match="one version of phrasemill"):
        unpack(msgpack.packb([999, "AlignRequest", {}]))


def test_a_job_can_be_found_while_it_waits_and_while_it_runs(broker):
    def locate():
        return broker.locate([ATTEMPT])

    broker.send(REQUEST)
    assert locate() == ({ATTEMPT: Stage.ALIGNER}, {})
    drain_queue(
        broker, lambda request: Failure(attempt=request.attempt, error=locate().kinds[ATTEMPT])
    )
    assert locate() == ({ATTEMPT: None}, {})
    assert broker.receive("owner", 1).error == "aligner"
    assert broker.redis.keys("phrasemill:*") == []


def test_a_slow_worker_keeps_its_lease(broker):
    def slowly(request):
        time.sleep(LEASE_SECONDS + 1)
        return Failure(attempt=ATTEMPT, error=broker.locate([ATTEMPT]).kinds[ATTEMPT])

    broker.send(REQUEST)
    drain_queue(broker, slowly)
    assert broker.receive("owner", 1).error == "aligner"


@pytest.mark.parametrize("dies_of", ["你好", "control"])
def test_a_death_differs_from_other_losses_and_is_blamed_on_the_pairs_or_the_worker(
    broker, dies_of
):
    control = pack(REQUEST.model_copy(update={"text": Text(["control"], ["control"])}))
    broker.send(REQUEST.model_copy(update={"control": control}))
    drain_queue(
        broker, lambda r: os._exit(1) if dies_of in r.text.source else ProbePassed(attempt=ATTEMPT)
    )
    assert broker.redis.delete(*broker.redis.keys("phrasemill:lease:*")) == 1  # As if it expired.
    assert broker.locate([ATTEMPT]).deaths[ATTEMPT].is_worker_fault == (dies_of == "control")
    broker.redis.flushall()
    assert broker.locate([ATTEMPT]) == ({}, {})


@pytest.mark.parametrize(
    ("hang", "cause"),
    [
        (time.sleep, "the aligner ran out of time (PHRASEMILL_JOB_TIMEOUT)"),
        (ctypes.PyDLL(None).sleep, "the aligner died"),  # This keeps the GIL.
    ],
    ids=["in Python", "in native code"],
)
def test_a_job_that_hangs_ends_its_worker_and_counts_as_failed(broker, monkeypatch, hang, cause):
    monkeypatch.setenv("PHRASEMILL_JOB_TIMEOUT", "0.2")
    monkeypatch.setattr(deadline, "_GRACE_SECONDS", 2)
    broker.send(REQUEST)
    drain_queue(broker, lambda request: hang(600))
    assert broker.redis.delete(*broker.redis.keys("phrasemill:lease:*")) == 1  # As if it expired.
    assert broker.locate([ATTEMPT]).deaths[ATTEMPT].error == cause


def test_a_deadline_grows_with_the_input(monkeypatch):
    assert [deadline.seconds_for(size << 20) for size in (0, 1, 9)] == [180, 360, 1800]
    for value in ("0", "-1", "nan", "an hour"):
        monkeypatch.setenv("PHRASEMILL_JOB_TIMEOUT", value)
        with pytest.raises(UsageError, match="number of seconds"):
            deadline.seconds_for(0)


def test_another_programs_rq_suspend_stops_no_worker(broker):
    suspend(broker.redis)
    broker.send(REQUEST)
    drain_queue(broker, lambda request: Failure(attempt=request.attempt, error="done"))
    assert broker.receive("owner", 1).error == "done"


def test_a_worker_does_not_wait_minutes_on_a_connection_that_has_gone_silent(broker):
    options = broker.redis.connection_pool.connection_kwargs
    broker.send(REQUEST)
    drain_queue(broker, lambda _: Failure(attempt=ATTEMPT, error=str(options["socket_timeout"])))
    assert broker.receive("owner", 1).error == str(SOCKET_SECONDS)


def test_an_error_in_a_worker_reaches_the_coordinator(broker):
    broker.send(REQUEST)
    drain_queue(broker, lambda request: 1 / 0)
    assert "the aligner raised ZeroDivisionError" in broker.receive("owner", 1).error


def test_a_worker_runs_no_function_but_its_own(broker):
    queue = broker.queues[Stage.ALIGNER]
    queue.enqueue("os.mkdir", "made", on_failure=Callback("os.abort"))
    broker.send(REQUEST)
    drain_queue(broker, lambda request: Failure(attempt=request.attempt, error="still here"))
    assert not Path("made").exists()
    assert broker.receive("owner", 1).error == "still here"


def test_a_worker_goes_on_after_a_payload_that_it_cannot_read(broker):
    broker.send(REQUEST)
    broker.write(key("payload", ATTEMPT.job_id(Stage.ALIGNER)), b"not a message")
    broker.send(REQUEST.model_copy(update={"attempt": ATTEMPT._replace(number=2)}))
    drain_queue(broker, lambda request: Failure(attempt=request.attempt, error=""))
    assert broker.receive("owner", 1).attempt.number == 2


def test_a_finished_job_leaves_nothing_on_the_server(broker):
    broker.send(REQUEST)
    drain_queue(broker, lambda request: Failure(attempt=request.attempt, error=""))
    assert broker.receive("owner", 1)
    assert broker.redis.keys("*owner*") == []
    assert broker.queues[Stage.ALIGNER].intermediate_queue.get_job_ids() == []


def test_withdrawing_leaves_no_job_or_payload(broker):
    broker.send(REQUEST)
    broker.withdraw([ATTEMPT])
    assert broker.redis.keys("*owner*") == []
    assert broker.queues[Stage.ALIGNER].count == 0


@pytest.mark.parametrize("is_relayed", [False, True])
def test_a_worker_reads_only_a_models_new_parts_from_the_store_or_from_redis(broker, is_relayed):
    def publish(*parts):
        publisher.word_model = {Layer.HMM: [(files[part.size], 1) for part in parts]}
        publisher.renew()
        publisher.publish()
        received = cache.word_model("owner")[Layer.HMM]
        assert [part.to_bytes() for part in received] == [part.to_bytes() for part in parts]
        assert len(broker.redis.keys("phrasemill:words:owner:*")) == is_relayed * len(parts)
        return received[0]

    base, one, two = (Counts.of_row(9, np.arange(n, dtype="u8"), -np.arange(n)) for n in (9, 2, 3))
    (store := FolderStore(Path("store"))).write_marker("token")
    writer = FileWriter(store, "0")
    files = {part.size: writer.write(FileKind.MODEL, part.compress()) for part in (base, one, two)}
    address = StoreAddress(store.url.encode(), "another token" if is_relayed else "token")
    publisher = ModelPublisher(broker, "owner", (store, address), built_in_model(), Resources(), 99)
    publisher.is_relayed = is_relayed
    cache = ModelReader(broker)
    assert publish(base) is publish(base, one) is publish(base, two)
    broker.redis.flushall()
    publish(base, two)
    assert cache.filter("owner") == built_in_model()


def test_an_urgent_job_goes_first(broker):
    broker.send(REQUEST)
    broker.send(REQUEST.model_copy(update={"attempt": ATTEMPT._replace(number=2, urgent=True)}))
    drain_queue(broker, lambda request: Failure(attempt=request.attempt, error=""))
    assert [broker.receive("owner", 1).attempt.number for _ in range(2)] == [2, 1]
