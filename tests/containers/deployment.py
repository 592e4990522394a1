"""The real compose file, under a project name of its own."""

import json
import os
import secrets
import shlex
import subprocess

from phrasemill import Client
from tests.processes import ROOT, free_port, wait_until

IMAGE = "phrasemill:tested"


def compose_command():
    """The one that COMPOSE names, or else Compose v2 if it is there, or else the older one."""
    if named := os.environ.get("COMPOSE"):
        return shlex.split(named)
    probe = subprocess.run(["docker", "compose", "version"], capture_output=True, check=False)
    return ["docker-compose"] if probe.returncode else ["docker", "compose"]


class Deployment:
    def __init__(self, engine, base):
        self.engine, self.name = engine, f"phrasemill{secrets.token_hex(4)}"
        self.url = f"http://127.0.0.1:{(port := free_port())}"
        self.variables = {
            "PHRASEMILL_PYTHON_IMAGE": base,
            "PHRASEMILL_REDIS_IMAGE": base,
            "PHRASEMILL_IMAGE": IMAGE,
            "PHRASEMILL_EXTRAS": "th,udpipe",
            "PHRASEMILL_PORT": str(port),
            "PHRASEMILL_LOG_FORMAT": "json",
            "DOCKER_BUILDKIT": "0",
        }
        self._command = [*compose_command(), "--project-name", self.name]

    def compose(self, *arguments, stdin="", fails=False, **variables):
        result = subprocess.run(
            [*self._command, *map(str, arguments)],
            cwd=ROOT,
            env={**os.environ, **self.variables, **variables},
            input=stdin,
            capture_output=True,
            encoding="utf-8",
            timeout=1200,
            check=False,
        )
        assert bool(result.returncode) == fails, result.stdout + result.stderr
        return result.stderr if fails else result.stdout

    def inside(self, *command, **how):
        return self.compose("exec", "-T", "coordinator", *command, **how)

    def containers(self, service=None):
        labels = [f"com.docker.compose.project={self.name}"]
        labels += [f"com.docker.compose.service={service}"] if service else []
        return self.engine.containers.list(filters={"label": labels}, ignore_removed=True)

    def client(self):
        """Once every container is healthy. The token is got as the compose file says."""
        wait_until(lambda: {c.health for c in self.containers()} == {"healthy"}, pause=0.5)
        return Client(self.url, token=self.inside("cat", "/data/token"), retries=12)


def events(container, name):
    lines = container.logs().decode().splitlines()
    return [event for event in map(json.loads, lines) if event["event"] == name]
