"""The `align` command."""

from pathlib import Path
from typing import Annotated, Any

import typer

from phrasemill.api.configuration import ConfigSpec
from phrasemill.errors import UsageError
from phrasemill.formats.file_types import parse_columns
from phrasemill.formats.files.output import is_standard_output
from phrasemill.settings import DEFAULT_WORKSPACE, MODEL_CAP, TOKEN_LIMIT, Symmetrization
from phrasemill_cli.locations import locate
from phrasemill_cli.options import flags
from phrasemill_cli.options.expansion import settings_group
from phrasemill_cli.options.flags import option, setting
from phrasemill_cli.options.model_flags import Models
from phrasemill_cli.options.output_check import check_output

_FAST_ALIGN_FLAGS = ("--favor_diagonal", "--optimize_tension", "--variational_bayes")


def align(
    *,
    files: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="FILE", help="As for `run`. With --model, standard input by default."
        ),
    ] = None,
    settings: Annotated[
        dict[str, Any], settings_group("pair", "tokenized", "aligner", "strategies", "encoder")
    ],
    input: Annotated[
        str | None, option("-i --input FILE", "FILE, and --tokenized unless --raw.")
    ] = None,
    model: Annotated[
        Path | None, option("--model PATH", "Use a saved model or a workspace; do not train.")
    ] = None,
    save_model: Annotated[
        Path | None, option("--save-model FILE", "Keep the model, with its dictionaries.")
    ] = None,
    symmetrize: Annotated[
        Symmetrization | None,
        option(
            "--symmetrize NAME",
            f"One of {', '.join(Symmetrization)}. By default, a trained classifier.",
        ),
    ] = None,
    reverse: Annotated[bool, option("-r --reverse", "The same as --symmetrize reverse.")] = False,
    score: Annotated[
        bool, option("-s --score", "End each line with ||| and the pair's score.")
    ] = False,
    json: Annotated[
        bool, option("--json", "JSON Lines, with words, probabilities and the score.")
    ] = False,
    dictionary: flags.Dictionaries = None,
    thesaurus: flags.Thesauri = None,
    models: Models,
    input_format: flags.ReadAs = None,
    encoding: flags.Encoding = None,
    columns: flags.Columns = None,
    max_tokens: Annotated[
        int, setting("--max-tokens N", "A longer side gets an empty line.", min=1, max=TOKEN_LIMIT)
    ] = TOKEN_LIMIT,
    workers: Annotated[
        int | None, setting("--workers N", "Threads.  [default: one for each core]", min=1)
    ] = None,
    model_cap: flags.ModelCap = MODEL_CAP,
    _: Annotated[bool, typer.Option("-d", "-v", *_FAST_ALIGN_FLAGS, hidden=True)] = False,
    tension: Annotated[bool, typer.Option("-o", hidden=True)] = False,
) -> None:
    """Print word links, one line for each line of input. It needs no workspace.

    fast_align's -d, -o and -v are accepted, and change nothing.

    \b
      phrasemill align -i corpus.tok > corpus.links
      phrasemill align corpus.tsv --pair zh-en --save-model news.model > corpus.links
      phrasemill align --model news.model --json < new.tsv
    """
    from phrasemill_cli.align.align_lines import LineAligner
    from phrasemill_cli.align.link_output import LinkFormat

    if tension and files:
        raise UsageError("Here -o is fast_align's, and names no file. Save the links with > FILE.")
    if input and files:
        raise UsageError(f"Both -i {input} and {files[0]} name the input. Give only one.")
    if not (names := files or ([input] if input else ["-"] if model else [])):
        raise UsageError("Name a file of sentence pairs: phrasemill align FILE --pair zh-en")
    if reverse and symmetrize not in (None, Symmetrization.REVERSE):
        raise UsageError(
            f"-r is one direction, and --symmetrize {symmetrize} is not. Give only one."
        )
    implied = {"tokenized": True} if input else {}
    given = implied | settings | {"max_tokens": max_tokens}
    spec = ConfigSpec(given, dictionary or (), thesaurus or (), encoding=encoding, models=models)
    if save_model:
        if is_standard_output(save_model):
            raise UsageError("Standard output is for the links. Give --save-model a file's name.")
        workspace = locate(model if model and model.is_dir() else DEFAULT_WORKSPACE)
        check_output(save_model, workspace, [*names, *spec.files], "--save-model")
    parsed_columns = parse_columns(columns)
    link_format = LinkFormat(Symmetrization.REVERSE if reverse else symmetrize, score, json)
    aligner = LineAligner(spec, model, save_model, link_format, workers, model_cap)
    aligner.align(names, parsed_columns, input_format)
