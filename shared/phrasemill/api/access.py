"""Decides where a service listens, and who may use it."""

import ipaddress
import os
import secrets
from dataclasses import dataclass, field
from pathlib import Path

from phrasemill.errors import PhrasemillError, UsageError
from phrasemill.system.atomic_files import write_durably
from phrasemill.system.logs import log_event

DEFAULT_HOST, DEFAULT_PORT = "127.0.0.1", 8470
TOKEN_VARIABLE, TOKEN_FILE_VARIABLE = "PHRASEMILL_TOKEN", "PHRASEMILL_TOKEN_FILE"


@dataclass(frozen=True)
class Access:
    """A service's address, its token, and the host names that it answers to."""

    host: str = DEFAULT_HOST
    port: int = DEFAULT_PORT
    token: str | None = field(default=None, repr=False)
    allowed_hosts: tuple[str, ...] = ()  # Besides loopback's, in lower case.

    def __post_init__(self) -> None:
        if not self.token and (not is_loopback(self.host) or self.allowed_hosts):
            raise UsageError(
                "Other machines could reach this service, so it needs a token. Set "
                f"{TOKEN_VARIABLE} to a long random string, such as `openssl rand -hex 24` prints."
            )


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def read_token(token: str | None = None) -> str | None:
    """Return the given token, or else the one in the environment or in the token file.

    A token is never a flag, which other users could see.
    """
    token = (token or os.environ.get(TOKEN_VARIABLE, "")).strip()
    if not token and (path := _token_file()):
        try:
            token = path.read_text("utf-8-sig", "replace").strip()
        except OSError as error:
            raise _token_file_error(path, error.strerror) from error
        if not token:
            raise _token_file_error(path, "it is empty")
    if not (token.isascii() and token.isprintable()):
        raise UsageError(f"{TOKEN_VARIABLE} must be printable ASCII, to stand in an HTTP header.")
    return token or None


def service_token() -> str | None:
    """Return the token that a service requires, first making any token file that is missing."""
    if path := _token_file():
        if not path.exists():
            try:
                write_durably(path, f"{secrets.token_hex(24)}\n", mode=0o600)
            except OSError as error:
                raise _token_file_error(path, error.strerror) from error
        log_event(
            "token", text=f"Requests need the token that `cat {path}` prints where this runs."
        )
    return read_token()


def _token_file() -> Path | None:
    """Return the token file that the environment names, unless it gives the token itself."""
    name = os.environ.get(TOKEN_FILE_VARIABLE)
    return Path(name) if name and not os.environ.get(TOKEN_VARIABLE, "").strip() else None


def _token_file_error(path: Path, cause: str | None) -> PhrasemillError:
    return PhrasemillError(
        f"Cannot use the token file {path}: {cause}. Give {TOKEN_FILE_VARIABLE} another, or set "
        f"{TOKEN_VARIABLE}."
    )
