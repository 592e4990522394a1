"""Things that go wrong for a command that was started with SABOTAGE in its environment."""

from pathlib import Path

import psutil
import redis

from tests.processes import wait_until

SABOTAGE = {"PYTHONPATH": str(Path(__file__).parent / "sabotage")}
STAGES = ("aligner", "extractor", "filter")


def arm(stage):
    Path(f"freeze-{stage}").touch()


def frozen(stage):
    """Once armed, the worker that has stopped with a job in its hands."""
    (sign,) = wait_until(lambda: list(Path().glob(f"frozen-{stage}-*")))
    sign.unlink()
    worker = psutil.Process(int(sign.name.rpartition("-")[2]))
    wait_until(lambda: worker.status() == psutil.STATUS_STOPPED)
    return worker


def supervisor_of(command):
    return command.children()[0]


def server_of(command):
    return next(child for child in command.children(recursive=True) if "valkey" in child.name())


def flush(command):
    path = Path(server_of(command).cwd(), "redis.sock")
    assert redis.Redis(unix_socket_path=str(path)).flushall()


# Each is given the command, and a worker of its that is frozen in a job.
FAULTS = {
    "worker killed": lambda command, worker: worker.kill(),
    "flushed": lambda command, worker: (flush(command), worker.resume()),
    "server killed": lambda command, worker: (server_of(command).kill(), worker.resume()),
    "supervisor killed": lambda command, worker: supervisor_of(command).kill(),
}
CASES = [
    *(("worker killed", stage) for stage in STAGES),
    ("flushed", "aligner"),
    ("server killed", "extractor"),
    ("supervisor killed", "filter"),
]
