"""Starts `phrasemill serve` for a benchmark."""

import argparse
import json
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from phrasemill import Client

COMMAND = [sys.executable, "-m", "phrasemill_cli"]
POLL_SECONDS = 0.25

Pairs = list[tuple[str, str]]


class Served(NamedTuple):
    url: str
    client: Client
    pid: int

    def ingest(self, *arguments: object) -> None:
        words = [*COMMAND, "ingest", "--url", self.url, *map(str, arguments)]
        subprocess.run(words, check=True, capture_output=True)

    def settle(self) -> None:
        while (status := self.client.status()).pending or status.background:
            time.sleep(POLL_SECONDS)


@contextmanager
def serving(folder: Path, pair: str) -> Iterator[Served]:
    """A service for tokenized text, whose workers are ready."""
    log = folder / "serve.log"
    words = [*COMMAND, "serve", "--pair", pair, "--tokenized", "-w", str(folder / "served")]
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
                yield Served(url, client, process.pid)
        finally:
            process.terminate()


def read_pairs(path: Path) -> Pairs:
    rows = (line.decode().split("\t") for line in path.read_bytes().splitlines())
    return [(row[0], row[1]) for row in rows]


def corpus_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--pair", required=True)
    return parser
