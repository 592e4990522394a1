"""Workers that take jobs of every kind, and either record them or play a recording back.

    python -m benchmarks.recorded_workers record|replay REDIS_URL RECORDING

RECORDING is a folder on the store's file system. A worker that plays back gives the recorded files
to the store as hard links, and sleeps for the rest of the recorded time. Which parts are merged
depends on timing, so a merge gets the record that is nearest in size, with its time in proportion.
"""

import hashlib
import os
import pkgutil
import re
import secrets
import sys
import time
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

import msgpack

from phrasemill.messages import export, read  # noqa: F401 (so that their requests can be unpacked)
from phrasemill.messages.batch_jobs import BatchJob, with_store
from phrasemill.messages.reduce import BuildIndex, BuiltIndex
from phrasemill.runtime import worker
from phrasemill.runtime.broker import Broker
from phrasemill.runtime.message import Message, pack, unpack
from phrasemill.runtime.worker_kinds import REDUCER, WORKER_KINDS
from phrasemill.storage.index.parts import SPELLINGS, IndexFile, split_spellings
from phrasemill.storage.store.files import FileKind
from phrasemill.system.allocator import keep_freed_memory
from phrasemill_cli import startup

KINDS = ["filter", "extractor", REDUCER, "aligner"]  # What has been begun is finished first.
MERGES = ("SumCounts", "BuildIndex", "CountEntries", "DeleteFiles")

_FILE = re.compile(
    rf"({'|'.join(FileKind)})/([0-9a-f]{{16}}-[0-9a-f]{{12}})(\.parquet|\.bin)".encode()
)


class Record(NamedTuple):
    job: str
    key: str
    size: float  # Of a merge.
    seconds: float
    reply: bytes


def read_recording(folder: Path) -> list[Record]:
    records: list[Record] = []
    for path in folder.glob("*.jobs"):
        with path.open("rb") as stream:
            records += map(Record._make, msgpack.Unpacker(stream, max_buffer_size=0))
    return records


def recorder(broker: Broker, folder: Path) -> worker.Handler:
    handlers = {
        name: with_store(name, pkgutil.resolve_name(kind.handler)(broker))
        for name, kind in WORKER_KINDS.items()
    }

    def handle(request: Any) -> Message:
        started = time.monotonic()
        reply = handlers[request.recipient](request)
        seconds, data = time.monotonic() - started, pack(reply)
        # Of the scratch files, the coordinator reads only the parts of the table.
        if not isinstance(reply, BatchJob):
            store, _ = _store_and_writer(request)
            for kind, name, suffix in _FILE.findall(data):
                if kind != b"scratch" or isinstance(reply, export.Written):
                    os.link(
                        store / kind.decode() / (name + suffix).decode(), folder / name.decode()
                    )
        with (folder / f"{os.getpid()}.jobs").open("ab") as stream:
            stream.write(msgpack.packb([*_describe(request), seconds, data]))
        return reply

    return handle


def player(folder: Path) -> worker.Handler:
    by_key, merges = {}, defaultdict(list)
    for record in read_recording(folder):
        by_key[record.job, record.key] = record
        if record.size:
            merges[record.job, record.key].append(record)

    def handle(request: Any) -> Message:
        started, (job, key, size) = time.monotonic(), _describe(request)
        if size:
            record = min(merges[job, key], key=lambda other: abs(other.size - size))
        else:
            record = by_key[job, key]
        reply = _as_reply_to(request, record.reply, folder, size)
        seconds = record.seconds * (size / record.size if size else 1)
        time.sleep(max(started + seconds - time.monotonic(), 0))
        return reply

    return handle


def _as_reply_to(request: Any, data: bytes, folder: Path, size: float) -> Message:
    """Return a recorded reply as this request's, with its files linked under new names."""
    store, writer = _store_and_writer(request)

    def link(match: re.Match[bytes]) -> bytes:
        kind, name, suffix = match.groups()
        new = f"{writer}-{secrets.token_hex(6)}{suffix.decode()}"
        if (recorded := folder / name.decode()).exists():
            (store / kind.decode()).mkdir(exist_ok=True)
            os.link(recorded, store / kind.decode() / new)
        return kind + b"/" + new.encode()

    if isinstance(reply := unpack(data), BatchJob):
        return reply.model_copy(update={"attempt": request.attempt, "plan": request.plan})
    reply, fields = unpack(_FILE.sub(link, data)), {"attempt": request.attempt}
    if isinstance(reply, BuiltIndex):
        ranges = split_spellings(request.low, request.stop, len(reply.files))
        files = [IndexFile(low, f.file) for (low, _), f in zip(ranges, reply.files, strict=True)]
        fields |= {"files": files, "occurrences": round(size)}
    return reply.model_copy(update=fields)


def _describe(request: Any) -> tuple[str, str, float]:
    """Return a request's type, what tells it from the others, and its size if it is a merge."""
    job = type(request).__name__
    if isinstance(request, BatchJob):
        return job, f"{request.attempt.task.batch} {request.plan.pass_}", 0
    if isinstance(request, BuildIndex):
        return (
            job,
            request.side,
            request.parts.occurrences * (request.stop - request.low) / SPELLINGS,
        )
    if job in MERGES:
        return job, "", request.input_bytes + 1
    unnamed = request.model_copy(update=dict.fromkeys(["attempt", "store", "writer", "spec"]))
    return job, hashlib.sha256(_FILE.sub(b"", pack(unnamed))).hexdigest(), 0


def _store_and_writer(request: Any) -> tuple[Path, str]:
    holder = request.plan if isinstance(request, BatchJob) else request
    return Path(os.fsdecode(holder.store.url)), holder.writer


def main() -> None:
    mode, url, folder = sys.argv[1:]
    startup.tune()
    keep_freed_memory()
    broker = Broker(url)
    handle = recorder(broker, Path(folder)) if mode == "record" else player(Path(folder))
    worker.work(KINDS, broker, handle)


if __name__ == "__main__":
    main()
