"""Runs real services and workers in the background."""

import json
import os
import subprocess
from collections import Counter
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

import httpx
import psutil

from phrasemill import Client
from tests.processes import COMMAND, PATIENCE, wait_until


class Part:
    """A long-lived command that logs JSON to a file. Leaving its `with` block kills it."""

    def __init__(self, *arguments, env=None, program=COMMAND, **options):
        self.log = Path(f"{uuid4().hex}.log").absolute()
        with self.log.open("w") as stream:
            self.process = psutil.Popen(
                [*program, *map(str, arguments)],
                stderr=stream,
                stdout=subprocess.DEVNULL,
                env={**os.environ, "PHRASEMILL_LOG_FORMAT": "json", **(env or {})},
                **options,
            )

    def events(self, name):
        """Return the log's events of this name."""
        lines = self.log.read_text("utf-8").split("\n")[:-1]
        return [event for event in map(json.loads, lines) if event["event"] == name]

    def wait_for(self, text):
        """Wait until the log has this text, and fail if the command ends first."""

        def has_logged():
            has_ended = self.process.poll() is not None
            log = self.log.read_text("utf-8")
            assert text in log or not has_ended, log
            return text in log

        wait_until(has_logged)

    def stop(self):
        """Ask the command to end, and return its exit code."""
        self.process.terminate()
        return self.process.wait(PATIENCE)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with suppress(psutil.NoSuchProcess):
            self.process.kill()
        self.process.wait()


class Served(Part):
    """A running `serve` or `coordinator` command, with two clients for it."""

    def __init__(self, *arguments, command="serve", port=0, env=None, **options):
        super().__init__(command, "--pair", "en-fr", "--port", port, *arguments, env=env, **options)
        self.wait_for('"serving"')
        self.port = int(self.events("serving")[0]["url"].rpartition(":")[2])
        self.url = f"http://127.0.0.1:{self.port}"
        self.client = Client(self.url, token=(env or {}).get("PHRASEMILL_TOKEN"))
        self.http = httpx.Client(base_url=self.url, trust_env=False, timeout=PATIENCE)

    def wait_until_idle(self):
        """Wait until the service has no pending pairs and no background work."""

        def is_idle():
            status = self.client.status()
            return not (status.pending or status.background)

        wait_until(is_idle)

    def pair_count(self, corpus):
        return sum(stored.pairs for stored in self.client.status().corpora if stored.name == corpus)

    def post(self, corpus, pairs, **headers):
        body = {"pairs": [{"source": source, "target": target} for source, target in pairs]}
        return self.http.post(f"/v1/corpora/{corpus}/pairs", json=body, headers=headers)

    def export(self, kind, **query):
        """Return the lines of an export, by default of all the entries."""
        reply = self.http.get("/v1/export", params={"format": kind, "all": True, **query})
        return reply.raise_for_status().text.splitlines()


def exported_pairs(client):
    """Count how often each searchable pair is in the workspace."""
    client.export(path := Path(f"{uuid4().hex}.links"))
    return Counter(tuple(line.split("\t")[:2]) for line in path.read_text("utf-8").splitlines())
