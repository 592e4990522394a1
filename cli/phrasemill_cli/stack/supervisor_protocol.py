"""The messages between a command and its supervisor process."""

from typing import NamedTuple

# The supervisor writes these on its standard output.
COMPILING = b"\x01"  # Once, if it finds that the kernels are not yet compiled.
READY = b"\x02"  # When it is about to start the workers.
FAILED = b"\x03"  # Followed by any error, if a child keeps failing as it starts.

# The command writes this on the supervisor's standard input, when it needs no other workers.
ONLY_REDUCERS = b"\x04"

# A process that fails to start this many times in a row never will.
MAX_FAILED_STARTS = 5

SERVER_SOCKET = "redis.sock"


class StackSpec(NamedTuple):
    """The processes that a supervisor is to run.

    It goes as one line of JSON on the supervisor's standard input, since the URL may hold a
    password. The end of that input is the signal to stop, so the command's death gives it too.
    """

    url: str
    workers: dict[str, int]  # How many of each kind.
    server: str | None  # The program to run, if the server is an embedded one.
    folder: str | None  # Private, for its socket.
