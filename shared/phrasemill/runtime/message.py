"""The envelope of every message, and the replies that the runtime makes by itself."""

from typing import Any, ClassVar, NamedTuple

from pydantic import BaseModel, ConfigDict

from phrasemill.errors import PhrasemillError
from phrasemill.numeric.serialization import deserialize, serialize

# Raise this whenever a message, or the meaning of anything in one, changes.
PROTOCOL = 16


_CLASSES: dict[str, type["Message"]] = {}


class Task(NamedTuple):
    """A piece of work that the coordinator wants done."""

    batch: int  # Negative for a call, which is of no stored batch.
    revision: int  # Never used twice for one batch.
    operation: str  # What to do, such as a pass's name. The runtime does not read it.


class Attempt(NamedTuple):
    """One try at a task. It has a job at each kind of worker that it visits."""

    owner: str  # Names the coordinator's keys, so that several can share a server.
    task: Task
    number: int  # Never used twice by one owner.
    urgent: bool = False  # Goes to the front of each queue.

    def job_id(self, kind: str | None) -> str:
        """Return the id of its job at a kind of worker or, with None, of its reply."""
        return f"{self.owner}-{self.task.batch}-{self.number}-{kind or 'answer'}"


UNSENT = Attempt(
    "", Task(-1, 0, ""), 0
)  # Of a request until it is submitted, or if it is done here.


class Message(BaseModel):
    """The base of all messages. A process can unpack the subclasses that it has imported."""

    model_config = ConfigDict(arbitrary_types_allowed=True, frozen=True, defer_build=True)

    recipient: ClassVar[str | None] = None  # A kind of worker, or None for the coordinator.
    attempt: Attempt
    # Only in a probe of part of a batch: a harmless request, packed, that each worker does first.
    # One that then fails on the part has shown that the fault is not its own.
    control: bytes | None = None

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        _CLASSES[cls.__name__] = cls

    @property
    def input_bytes(self) -> int:
        """Return about how much a request has to read beyond itself, which sets its deadline."""
        return 0


class ProbePassed(Message):
    """The reply to a probe that no worker failed on. Its results are of no use, so are left out."""


class Failure(Message):
    """The reply to a job whose handler raised an exception, or whose worker died."""

    error: str
    is_worker_fault: bool = False  # It refused, or failed on the control, so no pair is to blame.
    user_error: tuple[int, str] | None = None  # The status and text of a `PhrasemillError`.


class StorageFault(Message):
    """The reply to a job that could not read or write its files. No pair is to blame for that."""

    kind: str  # Of the worker.
    error: str


def pack(message: Message) -> bytes:
    """Serialize a message with its type's name and the protocol's number."""
    return serialize([PROTOCOL, type(message).__name__, dict(message)])


def unpack(data: bytes) -> Message:
    """Deserialize a message, refusing one of another protocol."""
    protocol, name, fields = deserialize(data)
    if protocol != PROTOCOL:
        raise PhrasemillError(
            f"A message of protocol {protocol} reached a process of protocol {PROTOCOL}. "
            "Run one version of phrasemill on this Redis server."
        )
    return _CLASSES[name].model_validate(fields)
