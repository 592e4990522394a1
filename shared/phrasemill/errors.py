"""The errors that a user can mend. Each message says what is wrong, where, and the remedy."""

from collections.abc import Mapping, Sequence
from typing import Any

_MAX_ERRORS_SHOWN = 3


class PhrasemillError(Exception):
    """Something went wrong that is not a fault in phrasemill. Commands exit with 1."""

    http_status = 503


class UsageError(PhrasemillError):
    """The request itself is wrong, whatever the data. Commands exit with 2."""

    http_status = 422


class NothingToReadError(PhrasemillError):
    """A file is sound, but has no usable pair. Among the files of a folder, it is skipped."""


class UnreachableError(PhrasemillError):
    """A coordinator did not begin to answer."""


class ConflictError(PhrasemillError):
    """The request does not fit what the workspace holds, or what is being done with it."""

    http_status = 409


class LostUploadError(PhrasemillError):
    """The service has nothing of an upload that was under way, so it can be made again."""

    http_status = 410


class NotFoundError(PhrasemillError):
    """The request names a corpus that the workspace does not have."""

    http_status = 404


class StorageError(PhrasemillError):
    """The workspace's files cannot be read or written."""


class DiskFullError(StorageError):
    """There is no room, so nothing was stored."""

    http_status = 507


class StoreUnavailableError(StorageError):
    """The store cannot be reached just now. The same request may work later."""


class DamagedFileError(StorageError):
    """A file in the store is missing, or is not as it was written."""

    def __init__(self, message: str, cause: str = "") -> None:
        super().__init__(message)
        self.cause = cause  # What is wrong with it, as in "is missing".


class WorkerSetupError(PhrasemillError):
    """A worker lacks what a job needs, whatever its pairs are. Another worker may have that."""


class LockedError(PhrasemillError):
    """Another process has the workspace open."""


ERRORS_BY_STATUS = {
    error.http_status: error
    for error in (ConflictError, DiskFullError, LostUploadError, NotFoundError, UsageError)
}


def describe_errors(errors: Sequence[Mapping[str, Any]]) -> str:
    """Return pydantic's errors as one line that names each field and repeats none of the input."""
    shown = [
        f"{'.'.join(map(str, error['loc']))}: {error['msg']}" if error["loc"] else error["msg"]
        for error in errors[:_MAX_ERRORS_SHOWN]
    ]
    more = [f"and {len(errors) - len(shown)} more"] if len(errors) > len(shown) else []
    return "; ".join(shown + more)
