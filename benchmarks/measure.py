"""Measures the time and memory of a command, with all the processes that it starts."""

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
    """A command's wall time and CPU time in seconds, and its peak memory in bytes."""

    wall: float
    cpu: float
    memory: int  # The peak of the summed resident sizes, which counts shared pages many times.

    def __str__(self) -> str:
        return f"{self.wall:6.1f} s wall {self.cpu:6.1f} s CPU {self.memory / 1e9:5.2f} GB"

    def then(self, other: "Cost") -> "Cost":
        """Return the cost of this command followed by another."""
        return Cost(self.wall + other.wall, self.cpu + other.cpu, max(self.memory, other.memory))


def measure(command: Sequence[object], *, quiet: bool = False) -> Cost:
    """Run a command and return its cost. If `quiet`, its messages are shown only if it fails."""
    started = time.monotonic()
    cpu_before = children_cpu()
    peak = 0
    words = list(map(str, command))
    with tempfile.TemporaryFile() as messages:
        errors = messages if quiet else None
        with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=errors) as process:
            while process.poll() is None:
                peak = max(peak, resident_bytes(process.pid))
                with suppress(subprocess.TimeoutExpired):
                    process.wait(SAMPLE_SECONDS)
        if process.returncode:
            messages.seek(0)
            sys.stderr.buffer.write(messages.read())
            raise subprocess.CalledProcessError(process.returncode, words)
    return Cost(time.monotonic() - started, children_cpu() - cpu_before, peak)


def resident_bytes(pid: int) -> int:
    """Return the summed resident sizes of a process and all its descendants."""
    total = 0
    with suppress(psutil.Error):
        parent = psutil.Process(pid)
        for process in [parent, *parent.children(recursive=True)]:
            with suppress(psutil.Error):
                total += process.memory_info().rss
    return total


def process_cpu(*processes: psutil.Process) -> float:
    """Return the CPU seconds that some running processes have used."""
    return sum(sum(process.cpu_times()[:2]) for process in processes)


def children_cpu() -> float:
    """Return the CPU seconds of all the child processes that have ended so far."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def time_call(function: Callable[[], object]) -> float:
    """Call a function, and return the seconds that it took."""
    started = time.monotonic()
    function()
    return time.monotonic() - started


def best_times(functions: Sequence[Callable[[], object]], repeats: int) -> list[float]:
    """Return each function's least time. They take turns, so a busy moment falls on all alike."""
    rounds = [[time_call(function) for function in functions] for _ in range(repeats)]
    return [min(times) for times in zip(*rounds, strict=True)]
