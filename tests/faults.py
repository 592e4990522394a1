"""Injects faults into a command that was started with FAULT_INJECTION in its environment."""

from pathlib import Path

import psutil
import redis

from tests.processes import wait_until

FAULT_INJECTION = {"PYTHONPATH": str(Path(__file__).parent / "fault_injection")}
STAGES = ("aligner", "extractor", "filter")


def freeze_next_worker(stage):
    """Make the next worker of this stage that does a job stop itself before it answers."""
    Path(f"freeze-{stage}").touch()


def wait_for_frozen_worker(stage):
    """Wait until a worker has stopped as `freeze_next_worker` asked, and return its process."""
    (marker,) = wait_until(lambda: list(Path().glob(f"frozen-{stage}-*")))
    marker.unlink()
    worker = psutil.Process(int(marker.name.rpartition("-")[2]))
    wait_until(lambda: worker.status() == psutil.STATUS_STOPPED)
    return worker


def supervisor_of(command):
    return command.children()[0]


def server_of(command):
    return next(child for child in command.children(recursive=True) if "valkey" in child.name())


def flush_redis(command):
    """Delete every key in the command's embedded Redis server."""
    path = Path(server_of(command).cwd(), "redis.sock")
    assert redis.Redis(unix_socket_path=str(path)).flushall()


# Each fault is given the command, and one of its workers that is frozen in a job.
FAULTS = {
    "worker killed": lambda command, worker: worker.kill(),
    "flushed": lambda command, worker: (flush_redis(command), worker.resume()),
    "server killed": lambda command, worker: (server_of(command).kill(), worker.resume()),
    "supervisor killed": lambda command, worker: supervisor_of(command).kill(),
}
FAULT_CASES = [
    *(("worker killed", stage) for stage in STAGES),
    ("flushed", "aligner"),
    ("server killed", "extractor"),
    ("supervisor killed", "filter"),
]
