"""A real service, as one command or as its parts."""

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
    """A long-lived command, with its log in a file."""

    def __init__(self, *arguments, env=None, **how):
        self.log = Path(f"{uuid4().hex}.log").absolute()
        with self.log.open("w") as stream:
            self.process = psutil.Popen(
                [*COMMAND, *map(str, arguments)],
                stderr=stream,
                stdout=subprocess.DEVNULL,
                env={**os.environ, "PHRASEMILL_LOG_FORMAT": "json", **(env or {})},
                **how,
            )

    def events(self, name):
        lines = self.log.read_text("utf-8").split("\n")[:-1]
        return [event for event in map(json.loads, lines) if event["event"] == name]

    def wait_for(self, text):
        def has_said():
            is_over = self.process.poll() is not None
            said = self.log.read_text("utf-8")
            assert text in said or not is_over, said
            return text in said

        wait_until(has_said)

    def stop(self):
        self.process.terminate()
        return self.process.wait(PATIENCE)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with suppress(psutil.NoSuchProcess):
            self.process.kill()
        self.process.wait()


class Served(Part):
    def __init__(self, *arguments, command="serve", port=0, env=None, **how):
        super().__init__(command, "--pair", "en-fr", "--port", port, *arguments, env=env, **how)
        self.wait_for('"serving"')
        self.port = int(self.events("serving")[0]["url"].rpartition(":")[2])
        self.url = f"http://127.0.0.1:{self.port}"
        self.client = Client(self.url, token=(env or {}).get("PHRASEMILL_TOKEN"))
        self.http = httpx.Client(base_url=self.url, trust_env=False, timeout=PATIENCE)

    def settle(self):
        wait_until(lambda: not ((s := self.client.status()).pending or s.background))

    def pairs(self, corpus):
        return sum(one.pairs for one in self.client.status().corpora if one.name == corpus)

    def post(self, corpus, pairs, **headers):
        body = {"pairs": [{"source": source, "target": target} for source, target in pairs]}
        return self.http.post(f"/v1/corpora/{corpus}/pairs", json=body, headers=headers)

    def export(self, kind, **query):
        reply = self.http.get("/v1/export", params={"format": kind, "all": True, **query})
        return reply.raise_for_status().text.splitlines()


def exported_pairs(client):
    """How often each searchable pair is in the workspace."""
    client.export(path := Path(f"{uuid4().hex}.links"))
    return Counter(tuple(line.split("\t")[:2]) for line in path.read_text("utf-8").splitlines())
