"""Fits the embedded stack to the memory budget, and warns when that is about to run out."""

import time
from collections.abc import Mapping
from typing import NamedTuple

from phrasemill.api.reporter import Notify
from phrasemill.errors import UsageError
from phrasemill.runtime.worker_kinds import WORKER_KINDS
from phrasemill.system import memory
from phrasemill.system.memory import format_size

# The coordinator, the supervisor, the server, and the libraries that all the processes share.
BASE_BYTES = 250 << 20
COUNT_BYTES = 12  # Of the word model, in each aligner.
ENCODER_BYTES = 500 << 20  # In each aligner, for the recommended one.
MIN_MODEL_CAP = 2_000_000
MIN_BUDGET = 400 << 20  # What a run of a few pairs takes.

_LOW_SHARE = 0.05
_WATCH_SECONDS = 0.5


class StackPlan(NamedTuple):
    """How many workers of each kind there are, and the most counts that an aligner gets."""

    workers: Mapping[str, int]
    model_cap: int
    has_encoder: bool = False

    @property
    def bytes_needed(self) -> int:
        """Return about how much memory it takes on full batches, with a model at its cap."""
        own = sum(WORKER_KINDS[kind].megabytes * n << 20 for kind, n in self.workers.items())
        models = COUNT_BYTES * self.model_cap + (ENCODER_BYTES if self.has_encoder else 0)
        return BASE_BYTES + own + self.workers["aligner"] * models

    def with_fewer_workers(self, budget: int) -> "StackPlan":
        """Return the plan with as many workers as fit, but one of each kind. No result changes."""
        plan = self._replace(workers=(workers := dict(self.workers)))
        while plan.bytes_needed > budget and max(workers.values()) > 1:
            # By the share of its own number that each kind has left. In a tie, aligners go last.
            spare = [kind for kind in reversed(workers) if workers[kind] > 1]
            workers[max(spare, key=lambda kind: workers[kind] / self.workers[kind])] -= 1
        return plan

    def with_lower_cap(self, budget: int) -> "StackPlan":
        """Return the plan with a model that fits. That changes the links of a larger one."""
        excess = max(self.bytes_needed - budget, 0) // (COUNT_BYTES * self.workers["aligner"])
        least = min(self.model_cap, MIN_MODEL_CAP)
        return self._replace(model_cap=max(self.model_cap - excess, least))


def fit_to_budget(wanted: StackPlan, *, may_change_workers: bool) -> StackPlan:
    """Return the nearest plan that the budget allows, or raise if `--memory` allows none."""
    if (budget := memory.budget()) < min(MIN_BUDGET, memory.available()):
        raise UsageError(f"--memory must be at least {format_size(MIN_BUDGET)}.")
    if not may_change_workers:  # The user has chosen them, and is only warned.
        return wanted
    return wanted.with_fewer_workers(budget).with_lower_cap(budget)


class MemoryWatcher:
    """Says once that a plan may not fit the budget, and once that little memory is left."""

    def __init__(self, plan: StackPlan) -> None:
        self._plan, self._is_first, self._next_look = plan, True, 0.0

    def check(self, notify: Notify) -> None:
        if self._is_first and (needed := self._plan.bytes_needed) > memory.budget():
            remedy = " or fewer --workers" if max(self._plan.workers.values()) > 1 else ""
            notify(
                f"Warning: full batches need about {format_size(needed)} of memory, and the budget "
                f"is {format_size(memory.budget())}. For a large corpus, give it more{remedy}."
            )
        self._is_first = False
        if time.monotonic() >= self._next_look:
            self._next_look = time.monotonic() + _WATCH_SECONDS
            if (free := memory.free()) < _LOW_SHARE * memory.available():
                self._next_look = float("inf")
                notify(
                    f"Warning: only {format_size(free)} of {format_size(memory.available())} of "
                    "memory is left, and the system may kill a process. Nothing stored is lost if "
                    "it does: go on with more memory, or with a lower --memory or --model-cap."
                )
