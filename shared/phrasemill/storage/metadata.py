"""The names of a workspace's metadata, which are single values in its catalog."""

import json
from functools import lru_cache

from phrasemill.settings import Settings
from phrasemill.storage.database import Transaction

SETTINGS = "settings"
FILTER = "filter"
IDENTITY = "identity"  # Random, and the same in every copy of the workspace.
OWNER = "owner"  # The name under which the last coordinator used Redis.
CLAIM = "claim"  # The last items that were stored from the Redis list.
STORE_MARKERS = "store markers"  # What the store's marker has, or may have while it is replaced.
MAY_HAVE_ORPHANS = "may have orphans"  # Set while files are written, until the store is swept.
ENTRIES = "entries"  # Their number, and the value of the counter `table_changes` that it is for.
MEMORY_LIMITS = "memory limits"  # Any limits that a memory budget has put on results.
# The input specs of a run until it ends, so that the same command resumes it, even with --append.
UNFINISHED = "unfinished"


def position(corpus: str, file: str) -> str:
    """Return the name of the value that says how far a followed file has been read."""
    return f"position/{corpus}/{file}"


def trained_filter(kind: str) -> str:
    """Return the name of the value that holds the trained filter of this kind."""
    return f"trained/{kind}"


def weights(method: str) -> str:
    """Return the name of the value that holds the tuned weights of a method of translation."""
    return f"weights/{method}"


def stored_settings(catalog: Transaction) -> Settings:
    """Return the workspace's settings."""
    return _parse_settings(catalog.value("SELECT value FROM metadata WHERE name = ?", SETTINGS))


@lru_cache(8)
def _parse_settings(text: str) -> Settings:
    return Settings.from_dict(json.loads(text))
