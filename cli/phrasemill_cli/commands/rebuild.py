from phrasemill.settings import MODEL_CAP, PARSERS
from phrasemill_cli import flag_values, options
from phrasemill_cli.chunkers import Chunkers
from phrasemill_cli.dictionaries import NamedBooks
from phrasemill_cli.terminal import tell


def rebuild(
    workspace: options.WorkspaceDir = options.DEFAULT_WORKSPACE,
    pair: options.Pair = None,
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
    config: options.Config = None,
) -> None:
    """Redo a workspace from its pairs, under any new settings.

    Stop `serve` first. Reversing --pair exchanges the two sides.

    \b
      phrasemill rebuild --extract consistent
    """
    from phrasemill_cli import prerequisites, running
    from phrasemill_cli.offering import Files
    from phrasemill_coordinator.care.rebuild import copy_raw
    from phrasemill_coordinator.owner import own
    from phrasemill_coordinator.store.workspace import Workspace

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
    folder = Workspace(workspace)
    with own(folder, None, tell) as owner:
        settings = owner.settings({})
        given["pair"] = given["pair"] and given["pair"].within(settings.pair)
        if is_swapped := given["pair"] == settings.pair[::-1] != settings.pair:
            parsers = reversed([settings.source_parser, settings.target_parser])
            settings = settings.changed(dict(zip(PARSERS, parsers, strict=True)))
        settings = settings.changed(given)
        for note in prerequisites.check(settings):
            tell(note)
        wanted = NamedBooks(dictionary, thesaurus, no_dictionary, encoding).read(
            tell, settings.pair
        )
        chunkers = Chunkers(source_chunker, target_chunker).read(settings, tell)
        with owner.database.transaction() as store:
            by_stored_side = {side ^ is_swapped: data for side, data in chunkers.items()}
            prerequisites.require_chunks(settings, by_stored_side, store)
        tell("Copying the pairs...")
        with owner.listening():
            folder.prepare(
                settings, lambda new: copy_raw(owner.database, new, wanted, chunkers, filter)
            )
        owner.database.checkpoint()
        owner.database.close()
        folder.install()
    job = running.Job(Files([]), workspace, {}, workers=workers, redis=redis, model_cap=model_cap)
    running.perform(job, wanted)
