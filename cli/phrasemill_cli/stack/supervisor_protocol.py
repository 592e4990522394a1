"""What a command and its supervisor say to each other."""

from typing import NamedTuple

# The supervisor writes this once, if it finds that the kernels are not yet compiled.
COMPILING = b"\x01"
# And this once it is about to start the workers.
READY = b"\x02"
# And this, followed by any error, if a child keeps failing as it starts.
FAILED = b"\x03"

# A process that fails to start this many times in a row never will.
MOST_FALSE_STARTS = 5

SERVER_SOCKET = "redis.sock"


class Orders(NamedTuple):
    """One line of JSON on the supervisor's standard input, since the URL may hold a password.

    The end of that input is the order to stop, so the command's death gives it too.
    """

    url: str
    workers: dict[str, int]  # By stage.
    server: str | None  # The program to run, if the server is an embedded one.
    folder: str | None  # Private, for its socket.
