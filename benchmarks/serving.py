"""Starts `phrasemill serve` for a benchmark, and prepares the pairs and queries to send it."""

import gzip
import json
import random
import subprocess
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from benchmarks.measure import PHRASEMILL
from phrasemill import Client

POLL_SECONDS = 0.25
QUERIES = 500

Pairs = list[tuple[str, str]]


class Service(NamedTuple):
    """A running service, with a client, its coordinator's process id and its log."""

    url: str
    client: Client
    pid: int
    log: Path

    def ingest(self, *arguments: object) -> None:
        words = [*PHRASEMILL, "ingest", "--url", self.url, *map(str, arguments)]
        subprocess.run(words, check=True, capture_output=True)

    def wait_until_idle(self) -> None:
        """Wait until the service has no pending pairs and no background work."""
        while (status := self.client.status()).pending or status.background:
            time.sleep(POLL_SECONDS)


@contextmanager
def serve(folder: Path, pair: str, workspace: Path | None = None) -> Iterator[Service]:
    """Run a service for tokenized text, and yield it once its workers are ready."""
    log = folder / "serve.log"
    workspace = workspace or folder / "served"
    words = [*PHRASEMILL, "serve", "--pair", pair, "--tokenized", "-w", str(workspace)]
    with (
        log.open("w") as stream,
        subprocess.Popen([*words, "--port", "0", "--log-format", "json"], stderr=stream) as process,
    ):
        try:
            while "\n" not in log.read_text():
                time.sleep(POLL_SECONDS / 10)
            url = json.loads(log.read_text().splitlines()[0])["url"]
            with Client(url, retries=0) as client:
                while not all(client.status().workers.values() or [0]):
                    time.sleep(POLL_SECONDS / 10)
                yield Service(url, client, process.pid, log)
        finally:
            process.terminate()


def read_pairs(path: Path) -> Pairs:
    """Return the first two columns of a tab-separated file, which may be gzipped."""
    data = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    rows = (line.decode().split("\t") for line in data.splitlines())
    return [(row[0], row[1]) for row in rows]


def write_rows(path: Path, rows: Iterable[Sequence[str]]) -> Path:
    path.write_text("".join("\t".join(row) + "\n" for row in rows), "utf-8")
    return path


def sample_queries(pairs: Pairs) -> list[str]:
    """Draw one to three words from anywhere in the sources, so frequent phrases come most."""
    generator = random.Random(1)
    queries = []
    for source, _ in generator.choices(pairs, k=QUERIES):
        words = source.split(" ")
        start = generator.randrange(len(words))
        queries.append(" ".join(words[start : start + generator.choice([1, 1, 2, 3])]))
    return queries
