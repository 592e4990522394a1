"""The names in a workspace's table of single values."""

from phrasemill.settings import Settings
from phrasemill.storage.database import Transaction

SETTINGS = "settings"
FILTER = "filter"
IDENTITY = "identity"  # Random, and the same in every copy of the workspace.
OWNER = "owner"  # The name under which the last coordinator used Redis.
CLAIM = "claim"  # The last items that were stored from the Redis list.
PHRASES = "phrases"  # The number of entries, while it is known.
# The offers of a run, until it has ended. The same command then resumes it, even with --append.
UNFINISHED = "unfinished"

# These no longer hold once pairs have been taken out or cut afresh.
DERIVED = (PHRASES, UNFINISHED)


def position(corpus: str, file: str) -> str:
    """How far a followed file has been read into a corpus."""
    return f"position/{corpus}/{file}"


def trained_filter(kind: str) -> str:
    return f"trained/{kind}"


def stored_settings(store: Transaction) -> Settings:
    """Return the workspace's settings."""
    return Settings.of(store.get_metadata(SETTINGS))
