from phrasemill.settings import MODEL_CAP, PARSERS
from phrasemill_cli import flag_values
from phrasemill_cli.chunkers import Chunkers
from phrasemill_cli.dictionaries import NamedBooks
from phrasemill_cli.display.terminal import notify
from phrasemill_cli.options import flags


def rebuild(
    workspace: flags.WorkspaceDir = flags.DEFAULT_WORKSPACE,
    pair: flags.Pair = None,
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
    config: flags.Config = None,
) -> None:
    """Redo a workspace from its pairs, under any new settings.

    Stop `serve` first. Reversing --pair exchanges the two sides.

    \b
      phrasemill rebuild --extract consistent
    """
    from phrasemill.api import configuration
    from phrasemill.api.ingest.input_files import Files
    from phrasemill_cli import running
    from phrasemill_coordinator.catalog.database_file import DatabaseFile
    from phrasemill_coordinator.maintenance.rebuild import copy_raw
    from phrasemill_coordinator.owner import own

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
    folder = DatabaseFile(workspace)
    with own(folder, None, notify) as owner:
        settings = owner.settings({})
        given["pair"] = given["pair"] and given["pair"].within(settings.pair)
        if is_swapped := given["pair"] == settings.pair[::-1] != settings.pair:
            parsers = reversed([settings.source_parser, settings.target_parser])
            settings = settings.changed(dict(zip(PARSERS, parsers, strict=True)))
        settings = settings.changed(given)
        for note in configuration.check(settings):
            notify(note)
        wanted = NamedBooks(dictionary, thesaurus, no_dictionary, encoding).read(
            notify, settings.pair
        )
        chunkers = Chunkers(source_chunker, target_chunker).read(settings, notify)
        with owner.database.transaction() as store:
            by_stored_side = {side ^ is_swapped: data for side, data in chunkers.items()}
            configuration.require_chunks(settings, by_stored_side, store)
        notify("Copying the pairs...")
        with owner.listening():
            folder.prepare(
                settings, lambda new: copy_raw(owner.database, new, wanted, chunkers, filter)
            )
        owner.database.checkpoint()
        owner.database.close()
        folder.install()
    job = running.Job(Files([]), workspace, {}, workers=workers, redis=redis, model_cap=model_cap)
    running.perform(job, wanted)
