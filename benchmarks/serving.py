"""Starts `phrasemill serve` for a benchmark."""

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


class Served(NamedTuple):
    url: str
    client: Client
    pid: int
    log: Path

    def ingest(self, *arguments: object) -> None:
        words = [*PHRASEMILL, "ingest", "--url", self.url, *map(str, arguments)]
        subprocess.run(words, check=True, capture_output=True)

    def settle(self) -> None:
        while (status := self.client.status()).pending or status.background:
            time.sleep(POLL_SECONDS)


@contextmanager
def serving(folder: Path, pair: str, workspace: Path | None = None) -> Iterator[Served]:
    """A service for tokenized text, whose workers are ready."""
    log, workspace = folder / "serve.log", workspace or folder / "served"
    words = [*PHRASEMILL, "serve", "--pair", pair, "--tokenized", "-w", str(workspace)]
    with (
        log.open("w") as stream,
        subprocess.Popen([*words, "--port", "0", "--log-format", "json"], stderr=stream) as process,
    ):
        try:
            while "\n" not in log.read_text():
                time.sleep(POLL_SECONDS)
            url = json.loads(log.read_text().splitlines()[0])["url"]
            with Client(url, retries=0) as client:
                while not all(client.status().workers.values() or [0]):
                    time.sleep(POLL_SECONDS)
                yield Served(url, client, process.pid, log)
        finally:
            process.terminate()


def read_pairs(path: Path) -> Pairs:
    data = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    rows = (line.decode().split("\t") for line in data.splitlines())
    return [(row[0], row[1]) for row in rows]


def write_rows(path: Path, rows: Iterable[Sequence[str]]) -> Path:
    path.write_text("".join("\t".join(row) + "\n" for row in rows), "utf-8")
    return path


def queries_from(pairs: Pairs) -> list[str]:
    """One to three words from anywhere in the text, so frequent phrases are asked most."""
    generator, queries = random.Random(1), []
    for source, _ in generator.choices(pairs, k=QUERIES):
        words = source.split(" ")
        start = generator.randrange(len(words))
        queries.append(" ".join(words[start : start + generator.choice([1, 1, 2, 3])]))
    return queries
