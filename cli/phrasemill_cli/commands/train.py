from pathlib import Path
from typing import Annotated

import typer

from phrasemill.errors import UsageError
from phrasemill.formats.output import write_output
from phrasemill.settings import MODEL_CAP
from phrasemill_cli import options, signals
from phrasemill_cli.commands.export import check_output
from phrasemill_cli.destination import Destination
from phrasemill_cli.terminal import counted, printable, table, tell
from phrasemill_coordinator.store.folder import Folder

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Learn a model from your data.")


@app.command()
def parser(
    treebanks: Annotated[
        list[str], typer.Argument(metavar="TREEBANK", help="CoNLL-U or brackets, plain or gzipped.")
    ],
    output: Annotated[
        Path | None,
        typer.Option(
            "-o",
            "--output",
            metavar="FILE",
            readable=False,
            help="The model.  [default: the treebank's name, ending in .udpipe]",
        ),
    ] = None,
    iterations: Annotated[
        int, typer.Option(min=1, max=100, metavar="N", help="Passes over the treebank.")
    ] = 10,
    encoding: options.Encoding = None,
    config: options.Config = None,
) -> None:
    """Make a UDPipe model for --source-parser or --target-parser, and score it.

    \b
      phrasemill train parser en_ewt-ud-train.conllu -o en.udpipe
    """
    from phrasemill.formats.inputs import corpus_name
    from phrasemill.formats.lines import TextFile
    from phrasemill.formats.trees.notations import TreeFile
    from phrasemill.trees import parsers, training

    parsers.library("udpipe", "Training a parser")
    output = output or Path(f"{corpus_name(treebanks[0])}.udpipe")
    check_output(output, Folder(options.DEFAULT_WORKSPACE), treebanks)
    sentences = training.read_treebank([TreeFile(TextFile(n, encoding)) for n in treebanks], tell)
    with signals.ending_at_once():
        found = training.train(sentences, iterations)
    write_output(output, [found.model])
    tell(printable(f"Wrote {output}, from {counted(found.sentences, 'sentence')}."))
    rows = [("Tags", found.tags), ("Heads", found.heads), ("Heads and relations", found.relations)]
    tell(f"Right, in {counted(found.held_out, 'sentence')} that it has not seen:")
    for line in table([(name, f"{share}%") for name, share in rows], "<>"):
        tell(f"  {line}")


@app.command()
def filter(
    context: typer.Context,
    gold: Annotated[
        str | None,
        typer.Option(
            metavar="FILE", help="Word links of pairs in the workspace, as for `evaluate`."
        ),
    ] = None,
    filter: options.Filter = None,
    reset: Annotated[bool, typer.Option("--reset", help="Go back to the built-in model.")] = False,
    workspace: options.WorkspaceDir = options.DEFAULT_WORKSPACE,
    url: options.Url = None,
    encoding: options.Encoding = None,
    workers: options.Workers = None,
    redis: options.Redis = None,
    model_cap: options.ModelCap = MODEL_CAP,
    json: options.Json = False,
    config: options.Config = None,
) -> None:
    """Fit the filter to the workspace's verdicts, and to any gold links.

    The new model takes over only if it beats the one in use, in cross-validation.
    """
    from phrasemill.evaluation.gold import read_gold
    from phrasemill.scoring.trial import Training
    from phrasemill_cli.filter_training import Trainer, report_lines

    trainer = Trainer(Destination(context, workspace, url), redis, workers, model_cap)
    if reset:
        if gold:
            raise UsageError("--reset drops what was learnt, and --gold learns. Give one of them.")
        trainer.reset(filter)
        tell("The built-in model is in use.")
        return
    report = trainer.train(Training(kind=filter, gold=read_gold(gold, encoding) if gold else []))
    print(report.as_json() if json else "\n".join(report_lines(report)))
