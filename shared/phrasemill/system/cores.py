"""The number of cores that this process may use."""

import math
import os
import sys
from collections.abc import Iterator
from functools import cache

from phrasemill.system.cgroups import cgroup_folders, read_value


@cache
def cores() -> int:
    """Return the cores that the process may run on, or as many as its CPU quota can keep busy."""
    count = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    return min([count, *map(math.ceil, _quotas())])


def _quotas() -> Iterator[float]:
    """Yield each limit of this process's cgroups on its CPU time, in cores."""
    for folder in cgroup_folders("cpu"):
        version_1 = [read_value(folder / f"cpu.cfs_{name}_us") for name in ("quota", "period")]
        quota, period = read_value(folder / "cpu.max").split() or version_1
        if quota.isdigit() and period.isdigit():
            yield int(quota) / int(period)
