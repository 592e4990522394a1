"""What a service does to its store in the background: merging, counting and collecting garbage."""

import time
from collections.abc import Callable

from phrasemill.system.logs import log_event
from phrasemill_coordinator.catalog import entry_count
from phrasemill_coordinator.catalog.store_claim import advance_claim
from phrasemill_coordinator.dispatch.reducers import Reducers
from phrasemill_coordinator.live.live_workspace import LiveWorkspace
from phrasemill_coordinator.maintenance.garbage import GarbageCollector
from phrasemill_coordinator.scheduling.compaction import BUSY_SERVICE, IDLE_SERVICE, Compactor

# Longer than the published model lags, so that a worker can still read what it was told to.
GRACE_SECONDS = 5.0
COLLECT_SECONDS = 2.0
# Sweeping lists the whole store, and orphans are rare. The first sweep is at the start.
SWEEP_SECONDS = 300.0
_ROUND_SECONDS = 0.5


class Upkeep:
    """The rounds of two of a service's threads."""

    def __init__(
        self, live: LiveWorkspace, reducers: Reducers, is_idle: Callable[[], bool]
    ) -> None:
        self._live, self._is_idle = live, is_idle
        self._compactor = Compactor(
            reducers, live.model_cap, lambda text: log_event("note", text=text)
        )
        # On this process's own threads, so that making room depends on nothing else.
        self._collector = GarbageCollector(
            Reducers(live.database, reducers.load_code), GRACE_SECONDS
        )
        self._next_sweep, self._erased_version = 0.0, -1
        reducers.on_done = live.table_changed.set

    def compact(self) -> None:
        """Wait briefly for a change, and then commit and begin merges."""
        self._live.table_changed.wait(_ROUND_SECONDS)
        self._live.table_changed.clear()
        self._compactor.poll(IDLE_SERVICE if self._is_idle() else BUSY_SERVICE)

    def collect_garbage(self) -> None:
        """Delete the files that are due, and what is left of deleted rows in the catalog."""
        if time.monotonic() >= self._next_sweep:
            self._collector.sweep()
            self._next_sweep = time.monotonic() + SWEEP_SECONDS
        self._collector.collect()
        version = self._live.version
        if version != self._erased_version:
            advance_claim(self._live.database)
            if self._live.database.erase_deleted():
                self._erased_version = version

    def wait_for_count(self, seconds: float) -> None:
        """Wait a little for the number of entries, if reducers have yet to count them."""
        deadline = time.monotonic() + seconds
        while True:
            with self._live.database.transaction() as catalog:
                if entry_count.is_current(catalog) or time.monotonic() > deadline:
                    return
            self._live.table_changed.set()
            time.sleep(seconds / 100)

    def close(self) -> None:
        self._compactor.close()
