"""Where a service listens, and who may use it."""

import ipaddress
import os
from dataclasses import dataclass, field

from phrasemill.errors import UsageError

DEFAULT_HOST, DEFAULT_PORT = "127.0.0.1", 8470
TOKEN_VARIABLE = "PHRASEMILL_TOKEN"


@dataclass(frozen=True)
class Access:
    host: str = DEFAULT_HOST
    port: int = DEFAULT_PORT
    token: str | None = field(default=None, repr=False)
    names: tuple[str, ...] = ()  # Besides loopback's, in lower case.

    def __post_init__(self) -> None:
        if not self.token and (not is_loopback(self.host) or self.names):
            raise UsageError(
                "Other machines could reach this service, so it needs a token. Set "
                f"{TOKEN_VARIABLE} to a long random string, such as `openssl rand -hex 24` prints."
            )


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def checked_token(token: str | None = None) -> str | None:
    """The one given, or else the environment's. It is never a flag, which other users could see."""
    token = (token or os.environ.get(TOKEN_VARIABLE, "")).strip()
    if not (token.isascii() and token.isprintable()):
        raise UsageError(f"{TOKEN_VARIABLE} must be printable ASCII, to stand in an HTTP header.")
    return token or None
