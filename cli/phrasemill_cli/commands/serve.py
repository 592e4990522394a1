"""The whole stack in one command, and its parts one by one."""

from contextlib import suppress
from typing import Annotated, Any

import typer

from phrasemill.access import DEFAULT_HOST, DEFAULT_PORT, Access, service_token
from phrasemill.errors import UsageError
from phrasemill.logs import LogFormat, log_event, start_logging
from phrasemill.settings import MODEL_CAP
from phrasemill.stages import Stage
from phrasemill_cli import flag_values, options
from phrasemill_cli.chunkers import Chunkers
from phrasemill_cli.dictionaries import NamedBooks
from phrasemill_cli.help_pages import Command


def serve(
    context: typer.Context,
    pair: options.Pair = None,
    workspace: options.WorkspaceDir = options.DEFAULT_WORKSPACE,
    host: options.Host = DEFAULT_HOST,
    port: options.Port = DEFAULT_PORT,
    allow_host: options.AllowHost = "",
    tokenized: options.Tokenized = None,
    aligner: options.Aligner = None,
    strategies: options.Strategies = None,
    dictionary: options.Dictionaries = None,
    thesaurus: options.Thesauri = None,
    no_dictionary: options.NoDictionary = False,
    encoding: options.Encoding = None,
    source_parser: options.SourceParser = None,
    target_parser: options.TargetParser = None,
    source_chunker: options.SourceChunker = None,
    target_chunker: options.TargetChunker = None,
    extract: options.Extract = None,
    filter: options.Filter = None,
    max_length: options.MaxLength = None,
    max_tokens: options.MaxTokens = None,
    workers: options.Workers = None,
    redis: options.Redis = None,
    model_cap: options.ModelCap = MODEL_CAP,
    log_format: options.LogStyle = LogFormat.TEXT,
    config: options.Config = None,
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
    redis: options.Redis = None,
    health_file: options.HealthFile = None,
    log_format: options.LogStyle = LogFormat.TEXT,
    config: options.Config = None,
) -> None:
    """Take one stage's jobs from a Redis server.

    SIGTERM lets the job in hand finish.

    \b
      phrasemill worker aligner --redis redis://host:6379
    """
    url = _need(redis)
    start_logging(log_format)
    with suppress(KeyboardInterrupt):
        from phrasemill.queues.broker import Broker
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
