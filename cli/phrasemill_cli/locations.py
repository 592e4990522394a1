"""Names a workspace for the coordinator, and hands it the workers' code that it may run itself."""

from pathlib import Path
from typing import Any

from phrasemill.api.reporter import Reporter
from phrasemill_coordinator.workspace import Location


def locate(
    path: Path, url: str | None = None, reporter: Reporter | None = None, store: str | None = None
) -> Location:
    return Location(path, load_reducer, load_translator, new_miner, url, reporter, store)


def load_reducer() -> Any:
    """Return the reducer's code, which is slow to import, and which few commands need."""
    from phrasemill_reducer import jobs

    return jobs


def load_translator() -> Any:
    from phrasemill_translator import jobs

    return jobs


def new_miner() -> Any:
    from phrasemill_miner.jobs import Miner

    return Miner()
