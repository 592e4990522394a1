"""The `serve` command, and `coordinator` and `worker`, which run its parts separately."""

import os
import sys
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from phrasemill.api.access import DEFAULT_HOST, DEFAULT_PORT, Access, service_token
from phrasemill.errors import UsageError
from phrasemill.runtime import deadline
from phrasemill.runtime.worker_kinds import WORKER_KINDS
from phrasemill.settings import MODEL_CAP, model_name
from phrasemill.system.logs import LogFormat, log_event, start_logging
from phrasemill.system.memory import set_budget
from phrasemill_cli.options import flags, groups
from phrasemill_cli.options.expansion import Group
from phrasemill_cli.options.flags import setting
from phrasemill_cli.stack.embedded_stack import EmbeddedStack

_KINDS: Any = Literal[tuple(WORKER_KINDS)]


def _access(
    host: Annotated[
        str, setting("--host ADDRESS", "Listen here. Beyond loopback, set PHRASEMILL_TOKEN.")
    ] = DEFAULT_HOST,
    port: Annotated[
        int, setting("--port N", "0 takes a free one.", min=0, max=65535)
    ] = DEFAULT_PORT,
    allow_host: Annotated[
        str,
        setting(
            "--allow-host NAMES",
            "The names by which it is reached, as through a proxy, with commas between.",
            show_default=False,
        ),
    ] = "",
    log_format: flags.LogStyle = LogFormat.TEXT,
) -> Access:
    """Start the log, which says where the token is, and return who may use the service."""
    start_logging(log_format)
    return Access(host, port, service_token(), tuple(allow_host.lower().replace(",", " ").split()))


def _no_workers(
    redis: flags.Redis = None, model_cap: flags.ModelCap = MODEL_CAP, memory: flags.Memory = None
) -> EmbeddedStack:
    """Return a stack that starts nothing, and uses the workers on a shared server."""
    set_budget(memory)
    return EmbeddedStack(_require_redis(redis), workers=0, model_cap=model_cap)


_Access = Annotated[Access, Group(_access)]


def serve(
    location: groups.Folder,
    configuration: groups.Configuration,
    stack: groups.AligningStack,
    access: _Access,
) -> None:
    """Run the service: its workers, web page and HTTP API.

    The table stays current as pairs arrive.

    \b
      phrasemill serve --pair zh-en
      phrasemill serve -w my-workspace --port 8000
    """
    location.serve(configuration, stack, access)


def coordinator(
    location: groups.Folder,
    configuration: groups.Configuration,
    stack: Annotated[EmbeddedStack, Group(_no_workers)],
    access: _Access,
) -> None:
    """Run the service of `serve` without its workers or Redis.

    It needs --redis, and a `worker` for each stage on the same server. With no reducer, it does
    the reducers' work itself.

    \b
      phrasemill coordinator --pair zh-en --redis redis://host:6379
    """
    location.serve(configuration, stack, access)


def worker(
    kind: Annotated[
        _KINDS, typer.Argument(metavar="KIND", help=f"One of {', '.join(WORKER_KINDS)}.")
    ],
    redis: flags.Redis = None,
    health_file: Annotated[
        Path | None,
        setting(
            "--health-file FILE",
            "Touch this every 2 s while able to work, for a probe.",
            readable=True,
        ),
    ] = None,
    encoder: Annotated[
        str,
        setting(
            "--encoder NAME_OR_FOLDER",
            "For an aligner: where its copy of the workspace's encoder is.  [default: where the "
            "workspace has it]",
            show_default=False,
        ),
    ] = "",
    log_format: flags.LogStyle = LogFormat.TEXT,
) -> None:
    """Take one kind of job from a Redis server.

    SIGTERM lets the job in hand finish.

    \b
      phrasemill worker aligner --redis redis://host:6379
    """
    url = _require_redis(redis)
    deadline.base_seconds()  # Report a bad value now, and not at each job.
    start_logging(log_format)
    with suppress(KeyboardInterrupt):
        from phrasemill.runtime.broker import Broker
        from phrasemill.runtime.redis_requirements import check_server
        from phrasemill_cli.stack import workers

        broker = Broker(url)
        check_server(broker)
        if WORKER_KINDS[kind].is_required:
            workers.warm_up()
        options = {"encoder": model_name(encoder) or ""} if kind == "aligner" else {}
        workers.work(
            kind,
            url,
            health_file,
            # A hung worker starts again in place, since it may have no supervisor to do that.
            restart=partial(os.execv, sys.executable, sys.orig_argv),
            on_registered=partial(log_event, "working", stage=kind, redis=broker.address),
            **options,
        )
    log_event("stopped")


def _require_redis(redis: str | None) -> str:
    if not redis:
        raise UsageError("Name the server that the parts share, as in --redis redis://host:6379.")
    return redis
