"""The names of a workspace's metadata, which are the single values in the table `facts`."""

from phrasemill.settings import Settings
from phrasemill.storage.database import Transaction

SETTINGS = "settings"
FILTER = "filter"
IDENTITY = "identity"  # Random, and the same in every copy of the workspace.
OWNER = "owner"  # The name under which the last coordinator used Redis.
CLAIM = "claim"  # The last items that were stored from the Redis list.
PHRASES = "phrases"  # The number of entries, while it is known.
# The input specs of a run until it ends, so that the same command resumes it, even with --append.
UNFINISHED = "unfinished"

# These no longer hold once pairs have been taken out or tokenized again.
DERIVED = (PHRASES, UNFINISHED)


def position(corpus: str, file: str) -> str:
    """Return the name of the value that says how far a followed file has been read."""
    return f"position/{corpus}/{file}"


def trained_filter(kind: str) -> str:
    """Return the name of the value that holds the trained filter of this kind."""
    return f"trained/{kind}"


def stored_settings(store: Transaction) -> Settings:
    """Return the workspace's settings."""
    return Settings.from_dict(store.get_metadata(SETTINGS))
