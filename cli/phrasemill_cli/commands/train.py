"""The `train` commands that make a parser, a chunker or a filter, or tune the translator."""

from pathlib import Path
from typing import Annotated

import typer

from phrasemill.errors import PhrasemillError, UsageError
from phrasemill.formats.files.output import write_output
from phrasemill.settings import TranslationMethod
from phrasemill_cli import signals
from phrasemill_cli.commands.train_words import katakana, ner, segmenter
from phrasemill_cli.display.model_report import report_model
from phrasemill_cli.display.terminal import notify
from phrasemill_cli.options import flags, groups
from phrasemill_cli.options.expansion import add_command
from phrasemill_cli.options.flags import option
from phrasemill_cli.options.output_check import model_path

app = typer.Typer(
    name="train",
    no_args_is_help=True,
    rich_markup_mode=None,
    help="Train a segmenter, a tagger, a parser, the filter and more.",
)


_Treebanks = Annotated[
    list[str], typer.Argument(metavar="TREEBANK", help="One file or several, plain or compressed.")
]
_Model = Annotated[
    Path | None, option("-o --output FILE", "The model.  [default: named after the treebank]")
]
_Iterations = Annotated[int, option("--iterations N", "Passes over the treebank.", min=1, max=100)]


def parser(
    treebanks: _Treebanks,
    output: _Model = None,
    iterations: _Iterations = 10,
    encoding: flags.Encoding = None,
) -> None:
    """Make a UDPipe model for --source-parser or --target-parser.

    It learns from CoNLL-U or brackets.

    \b
      phrasemill train parser en_ewt-ud-train.conllu -o en.udpipe
    """
    from phrasemill.formats.files.text_file import TextFile
    from phrasemill.formats.treebanks.training_data import read_trees, split_held_out
    from phrasemill.trees import parser_training, parsers

    parsers.import_extra("udpipe", "Training a parser")
    output = model_path(output, treebanks, "udpipe")
    sentences = read_trees([TextFile(name, encoding) for name in treebanks], notify)
    train_set, held_out = split_held_out(sentences, treebanks[0])
    with signals.default_handlers():
        model, *scores = parser_training.train(train_set, held_out, iterations)
    write_output(output, [model])
    names = "Tags", "Heads", "Heads and relations"
    report_model(output, len(train_set), len(held_out), zip(names, scores, strict=True))


def chunker(
    treebanks: _Treebanks,
    output: _Model = None,
    test: Annotated[
        str | None, option("--test FILE", "Score it on this.  [default: every 20th sentence]")
    ] = None,
    iterations: _Iterations = 10,
    encoding: flags.Encoding = None,
) -> None:
    """Make a tagger and chunker for --extract chunk.

    It learns from CoNLL-2000, CoNLL-U or brackets.

    \b
      phrasemill train chunker zh_gsdsimp-ud-train.conllu -o zh.chunker
      phrasemill train chunker train.txt --test test.txt -o en.chunker
    """
    from phrasemill.formats.files.text_file import TextFile
    from phrasemill.formats.treebanks.training_data import read_chunks, split_held_out
    from phrasemill.trees.chunker_model import Chunker
    from phrasemill_cli.display.progress import Display
    from phrasemill_extractor.chunking import training

    output = model_path(output, [*treebanks, test] if test else treebanks, "chunker")
    sentences = read_chunks([TextFile(name, encoding) for name in treebanks], notify)
    train_set, held_out = split_held_out(sentences, treebanks[0])
    if test:
        train_set, held_out = sentences, read_chunks([TextFile(test, encoding)], notify)
        if not held_out:
            raise PhrasemillError(f"{test} has no usable sentence. Mend it, or leave out --test.")
    display = Display()
    with display.progress():

        def show(part: str, done: int) -> None:
            display.show(f"Learning {part}", done, iterations, "iteration")

        model = training.train(train_set, iterations, show).to_bytes()
    write_output(output, [model])
    scores = training.score(Chunker.from_bytes(model), held_out)
    names = "Tags", "Chunks: precision", "Chunks: recall", "Chunks: F1"
    report_model(output, len(train_set), len(held_out), zip(names, scores, strict=True))


def filter(
    *,
    gold: Annotated[
        str | None,
        option("--gold FILE", "Word links of pairs in the workspace, as for `evaluate`."),
    ] = None,
    filter: flags.Filter = None,
    reset: Annotated[bool, option("--reset", "Go back to the built-in model.")] = False,
    location: groups.FolderOrUrl,
    encoding: flags.Encoding = None,
    stack: groups.Stack,
    json: flags.Json = False,
) -> None:
    """Fit the filter to verdicts, and to any gold links.

    The new model takes over only if it beats the one in use, in cross-validation.

    \b
      phrasemill train filter --gold gold.tsv
    """
    from phrasemill.evaluation.gold import read_gold
    from phrasemill.scoring.training_report import TrainingOptions
    from phrasemill_cli.display.training_report import report_lines

    if reset:
        if gold:
            raise UsageError("--reset drops what was learnt, and --gold learns. Give one of them.")
        with location.open(stack) as workspace:
            workspace.reset_filter(filter)
        notify("The built-in model is in use.")
        return
    options = TrainingOptions(kind=filter, gold=read_gold(gold, encoding) if gold else [])
    with location.open(stack) as workspace:
        report = workspace.train(options)
    print(report.as_json() if json else "\n".join(report_lines(report)))


def translator(
    *,
    dev: Annotated[
        str | None, typer.Argument(metavar="DEV", help="Pairs that are not in the workspace.")
    ] = None,
    method: flags.Method = TranslationMethod.PHRASES,
    reset: Annotated[bool, option("--reset", "Go back to the default weights.")] = False,
    location: groups.FolderOrUrl,
    columns: flags.Columns = None,
    encoding: flags.Encoding = None,
    json: flags.Json = False,
) -> None:
    """Tune the translator on some hundreds of sentence pairs.

    The workspace keeps the new weights only if they do better on those pairs.

    \b
      phrasemill train translator dev.tsv
    """
    from phrasemill_cli.translate.tuning import read_tuning_pairs, report_lines

    if reset == bool(dev):
        raise UsageError("Name a file of pairs to tune on, or give --reset, but not both.")
    with location.open() as workspace:
        if not dev:
            workspace.reset_translator(method)
            notify("The default weights are in use.")
            return
        query = read_tuning_pairs(dev, columns, encoding, workspace.settings(), method)
        report = workspace.train_translator(query)
    print(report.model_dump_json(indent=2) if json else "\n".join(report_lines(report)))


for _command in (segmenter, ner, katakana, parser, chunker, filter, translator):
    add_command(app, _command)
