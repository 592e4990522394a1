from pathlib import Path
from typing import Annotated

import typer

from phrasemill.formats.output import write_output
from phrasemill_cli import options, signals
from phrasemill_cli.commands.export import check_output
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
