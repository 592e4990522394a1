"""The memory budget of this process and those that it starts, and what its cgroup allows."""

import os
import re
from functools import cache
from pathlib import Path

from phrasemill.errors import UsageError
from phrasemill.system.cgroups import cgroup_folders, cgroup_values, read_value
from phrasemill.system.cores import cores

# The flag's own variable, which is how the processes that a command starts learn of the budget.
BUDGET_VARIABLE = "PHRASEMILL_MEMORY"

MEMINFO = Path("/proc/meminfo")
_LIMIT_FILES = ("memory.max", "memory.limit_in_bytes")  # In version 2 of cgroups, and in version 1.
_ANONYMOUS = re.compile(r"^(?:anon|total_rss) (\d+)", re.MULTILINE)  # All but the page cache.
_THREAD_BYTES, _MAX_THREADS = 1 << 30, 4
_SIZE = re.compile(r"(\d{1,15}(?:\.\d+)?) ?(?:([kmgt])i?)?b?", re.IGNORECASE)


def parse_size(text: str) -> int:
    """Return the bytes in a size such as `2GB` or `512M`. As for Docker, a G is 1,024 M."""
    if not (match := _SIZE.fullmatch(text.strip())) or not float(match[1]):
        raise UsageError("--memory takes a size, as in --memory 2GB or --memory 800MB.")
    return int(float(match[1]) * 1024 ** " kmgt".index((match[2] or " ").lower()))


def format_size(size: float) -> str:
    return f"{size / (1 << 30):.1f} GB" if size >= 1 << 30 else f"{size / (1 << 20):,.0f} MB"


def set_budget(size: str | None) -> None:
    """Set the budget from `--memory`, if that was given."""
    if size is not None:
        os.environ[BUDGET_VARIABLE] = str(min(parse_size(size), available()))


def budget() -> int:
    """Return the bytes that may be used: as many as were given, but no more than there are."""
    given = os.environ.get(BUDGET_VARIABLE)
    return min(parse_size(given), available()) if given else available()


def budget_share(share: float, most: int) -> int:
    """Return the size of a buffer that takes at most this share of the budget, and `most` bytes."""
    return min(int(share * budget()), most)


def local_threads() -> int:
    """Return how many of the reducers' jobs this process may do at once by itself."""
    return max(min(cores(), budget() // _THREAD_BYTES, _MAX_THREADS), 1)


def free() -> int:
    """Return the bytes that can be taken before the machine or a cgroup has to kill a process."""
    sizes = [available()]
    if found := re.search(r"^MemAvailable: +(\d+)", read_value(MEMINFO), re.MULTILINE):
        sizes.append(int(found[1]) << 10)
    for folder in cgroup_folders("memory"):
        limit = "".join(read_value(folder / name) for name in _LIMIT_FILES)
        if limit.isdigit() and (used := _ANONYMOUS.search(read_value(folder / "memory.stat"))):
            sizes.append(int(limit) - int(used[1]))
    return max(min(sizes), 0)


@cache
def available() -> int:
    """Return the machine's memory, or the limit of this process's cgroup if that is less."""
    machine = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    limits = cgroup_values("memory", *_LIMIT_FILES)
    return min([machine, *(int(limit) for limit in limits if limit.isdigit())])
