"""Runs the real compose file, under a project name of its own."""

import json
import os
import secrets
import shlex
import subprocess

from phrasemill import Client
from tests.processes import ROOT, free_port, wait_until

IMAGE = "phrasemill:tested"


def compose_command():
    """Return the Compose that COMPOSE names, or else v2 if it is there, or else the older one."""
    if named := os.environ.get("COMPOSE"):
        return shlex.split(named)
    version = subprocess.run(["docker", "compose", "version"], capture_output=True, check=False)
    return ["docker-compose"] if version.returncode else ["docker", "compose"]


class Deployment:
    """A Compose project on a free port, built on the given base image."""

    def __init__(self, engine, base):
        self.engine = engine
        self.name = f"phrasemill{secrets.token_hex(4)}"
        self.url = f"http://127.0.0.1:{(port := free_port())}"
        self.variables = {
            "PHRASEMILL_PYTHON_IMAGE": base,
            "PHRASEMILL_REDIS_IMAGE": base,
            "PHRASEMILL_IMAGE": IMAGE,
            "PHRASEMILL_EXTRAS": "th,udpipe,encoder",
            "PHRASEMILL_PORT": str(port),
            "PHRASEMILL_LOG_FORMAT": "json",
            "DOCKER_BUILDKIT": "0",
        }
        self._command = [*compose_command(), "--project-name", self.name]

    def compose(self, *arguments, stdin="", fails=False, **variables):
        """Run Compose and return its output, or its messages if it is meant to fail."""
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

    def follow_guide(self):
        """Run the first commands of the guide as they are written, and return what they print."""
        script = (ROOT / "docs" / "deployment.md").read_text("utf-8").split("```")[1]
        script = script.removeprefix("sh").replace("docker compose", shlex.join(self._command))
        script = script.replace("127.0.0.1:8470", self.url)
        env = {**os.environ, **self.variables, "PHRASEMILL_PAIR": "en-fr", "no_proxy": "127.0.0.1"}
        return subprocess.check_output(["sh", "-ec", script], cwd=ROOT, env=env, text=True)

    def execute(self, *command, **options):
        """Run a command in the coordinator's container, and return its output."""
        return self.compose("exec", "-T", "coordinator", *command, **options)

    def containers(self, service=None):
        labels = [f"com.docker.compose.project={self.name}"]
        labels += [f"com.docker.compose.service={service}"] if service else []
        return self.engine.containers.list(filters={"label": labels}, ignore_removed=True)

    def client(self):
        """Return a client once all containers are healthy, with the token that the service made."""
        wait_until(lambda: {c.health for c in self.containers()} == {"healthy"}, pause=0.5)
        return Client(self.url, token=self.execute("cat", "/data/token"), retries=12)


def events(container, name):
    lines = container.logs().decode().splitlines()
    return [event for event in map(json.loads, lines) if event["event"] == name]
