"""Time and memory of a command, with all the processes that it starts."""

import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

import psutil

PHRASEMILL = (sys.executable, "-m", "phrasemill_cli")
SAMPLE_SECONDS = 0.2


class Cost(NamedTuple):
    wall: float
    cpu: float
    memory: int  # The peak of the summed resident sizes, which counts shared pages many times.

    def __str__(self) -> str:
        return f"{self.wall:6.1f} s wall {self.cpu:6.1f} s CPU {self.memory / 1e9:5.2f} GB"

    def then(self, other: "Cost") -> "Cost":
        return Cost(self.wall + other.wall, self.cpu + other.cpu, max(self.memory, other.memory))


def measure(command: Sequence[object], *, quiet: bool = False) -> Cost:
    """A `quiet` command's messages are shown only if it fails."""
    started, cpu_before, peak = time.monotonic(), children_cpu(), 0
    words = list(map(str, command))
    with tempfile.TemporaryFile() as said:
        errors = said if quiet else None
        with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=errors) as process:
            while process.poll() is None:
                peak = max(peak, resident(process.pid))
                with suppress(subprocess.TimeoutExpired):
                    process.wait(SAMPLE_SECONDS)
        if process.returncode:
            said.seek(0)
            sys.stderr.buffer.write(said.read())
            raise subprocess.CalledProcessError(process.returncode, words)
    return Cost(time.monotonic() - started, children_cpu() - cpu_before, peak)


def resident(pid: int) -> int:
    total = 0
    with suppress(psutil.Error):
        parent = psutil.Process(pid)
        for process in [parent, *parent.children(recursive=True)]:
            with suppress(psutil.Error):
                total += process.memory_info().rss
    return total


def children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def seconds_of(work: Callable[[], object]) -> float:
    started = time.monotonic()
    work()
    return time.monotonic() - started


def least_seconds(works: Sequence[Callable[[], object]], repeats: int) -> list[float]:
    """They take turns, so that a busy moment falls on all alike."""
    rounds = [[seconds_of(work) for work in works] for _ in range(repeats)]
    return [min(times) for times in zip(*rounds, strict=True)]
