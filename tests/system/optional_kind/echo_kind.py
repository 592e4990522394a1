"""An optional kind of worker, which sends a text back with its own process id."""

import os

from phrasemill.runtime.message import Message
from phrasemill.runtime.worker_kinds import WorkerKind

KIND = WorkerKind("echo", "echo_kind:handler", "Echoes", "Echoing", 8, is_required=False)


class EchoRequest(Message):
    recipient = "echo"

    text: str


class EchoResult(Message):
    text: str
    process: int


def handler(broker):
    return lambda request: EchoResult(
        attempt=request.attempt, text=request.text, process=os.getpid()
    )
