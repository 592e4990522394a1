"""The `names` command."""

from pathlib import Path
from typing import Annotated

import typer

from phrasemill.languages import UNKNOWN_PAIR, language_code
from phrasemill_cli.options import flags
from phrasemill_cli.options.flags import option


def names(
    ner: Annotated[Path, option("--ner FILE", "A tagger of names, from `train ner`.")],
    file: Annotated[str, typer.Argument(metavar="FILE", help="A sentence on each line.")] = "-",
    language: Annotated[
        str | None, option("--language CODE", "The text's language, to check the tagger against.")
    ] = None,
    in_ne: Annotated[
        bool,
        option("--in-ne", "Revise each name by how often its text is a name in the whole file."),
    ] = False,
    encoding: flags.Encoding = None,
) -> None:
    """Print the people, places and organizations in a text.

    Each line in gives a JSON list of names, with their start, end, type and text.

    \b
      phrasemill names input.txt --ner zh.ner > names.jsonl
    """
    from phrasemill_cli.words.name_lines import print_names

    code = language_code(language) if language else UNKNOWN_PAIR.source
    print_names(file, ner, code, encoding, in_ne=in_ne)
