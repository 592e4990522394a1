"""The whole stack in one command, and its parts one by one."""

from contextlib import suppress
from typing import Annotated, Any

import typer

from phrasemill.api.access import DEFAULT_HOST, DEFAULT_PORT, Access, service_token
from phrasemill.errors import UsageError
from phrasemill.runtime.worker_kinds import Stage
from phrasemill.settings import MODEL_CAP
from phrasemill.system.logs import LogFormat, log_event, start_logging
from phrasemill_cli import flag_values
from phrasemill_cli.chunkers import Chunkers
from phrasemill_cli.dictionaries import NamedBooks
from phrasemill_cli.display.help_pages import Command
from phrasemill_cli.options import flags


def serve(
    context: typer.Context,
    pair: flags.Pair = None,
    workspace: flags.WorkspaceDir = flags.DEFAULT_WORKSPACE,
    host: flags.Host = DEFAULT_HOST,
    port: flags.Port = DEFAULT_PORT,
    allow_host: flags.AllowHost = "",
    tokenized: flags.Tokenized = None,
    aligner: flags.Aligner = None,
    strategies: flags.Strategies = None,
    dictionary: flags.Dictionaries = None,
    thesaurus: flags.Thesauri = None,
    no_dictionary: flags.NoDictionary = False,
    encoding: flags.Encoding = None,
    source_parser: flags.SourceParser = None,
    target_parser: flags.TargetParser = None,
    source_chunker: flags.SourceChunker = None,
    target_chunker: flags.TargetChunker = None,
    extract: flags.Extract = None,
    filter: flags.Filter = None,
    max_length: flags.MaxLength = None,
    max_tokens: flags.MaxTokens = None,
    workers: flags.Workers = None,
    redis: flags.Redis = None,
    model_cap: flags.ModelCap = MODEL_CAP,
    log_format: flags.LogStyle = LogFormat.TEXT,
    config: flags.Config = None,
) -> None:
    """Run the service: its workers, web page and HTTP API.

    The table stays current as pairs arrive.

    \b
      phrasemill serve --pair zh-en
      phrasemill serve -w my-workspace --port 8000
    """
    from phrasemill_cli import serving

    starts_workers = context.info_name == "serve"
    if not starts_workers:
        _need(redis)
    names = tuple(allow_host.lower().replace(",", " ").split())
    given = flag_values.given_settings(
        pair,
        tokenized,
        extract,
        max_length,
        max_tokens,
        aligner,
        strategies,
        source_parser,
        target_parser,
    )
    start_logging(log_format)
    access = Access(host, port, service_token(), names)
    how = redis, workers, starts_workers, model_cap
    books = NamedBooks(dictionary, thesaurus, no_dictionary, encoding)
    chunkers = Chunkers(source_chunker, target_chunker)
    serving.serve(serving.Plan(workspace, given, access, *how, books, filter, chunkers))


class Coordinator(Command):
    """Has the flags of `serve`, but for --workers."""

    def __init__(self, *arguments: Any, params: list[Any], **named: Any) -> None:
        super().__init__(*arguments, params=[p for p in params if p.name != "workers"], **named)


COORDINATOR_HELP = """As `serve`, but start no workers and no Redis.

It needs --redis, and at least one `worker` of each kind on the same server.

\b
  phrasemill coordinator --pair zh-en --redis redis://host:6379
"""


def worker(
    kind: Annotated[Stage, typer.Argument(metavar="KIND", help=f"One of {', '.join(Stage)}.")],
    redis: flags.Redis = None,
    health_file: flags.HealthFile = None,
    log_format: flags.LogStyle = LogFormat.TEXT,
    config: flags.Config = None,
) -> None:
    """Take one stage's jobs from a Redis server.

    SIGTERM lets the job in hand finish.

    \b
      phrasemill worker aligner --redis redis://host:6379
    """
    url = _need(redis)
    start_logging(log_format)
    with suppress(KeyboardInterrupt):
        from phrasemill.runtime.broker import Broker
        from phrasemill_cli.stack import workers

        broker = Broker(url)
        broker.check()
        workers.warm_up()
        log_event("working", stage=kind, redis=broker.address)
        workers.work(kind, url, health_file)
    log_event("stopped")


def _need(redis: str | None) -> str:
    if not redis:
        raise UsageError("Name the server that the parts share, as in --redis redis://host:6379.")
    return redis
