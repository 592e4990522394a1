import sys
import tempfile
from functools import partial
from typing import Annotated

import typer

from phrasemill.errors import UsageError
from phrasemill.formats.file_types import parse_columns
from phrasemill.formats.files.output import write_output
from phrasemill.settings import resolve_settings
from phrasemill_cli import flag_values
from phrasemill_cli.display.terminal import notify
from phrasemill_cli.options import flags

_HELD_BYTES = 1 << 22


def read(
    files: Annotated[list[str] | None, typer.Argument(metavar="FILE", help="As for `run`.")] = None,
    pair: flags.Pair = None,
    tokenized: flags.Tokenized = None,
    aligned: flags.Aligned = False,
    source_trees: flags.SourceTrees = None,
    target_trees: flags.TargetTrees = None,
    input_format: flags.ReadAs = None,
    encoding: flags.Encoding = None,
    columns: flags.Columns = None,
    config: flags.Config = None,
) -> None:
    """Print the pairs as they are understood, in two columns.

    It changes nothing.

    \b
      phrasemill read memory.tmx --pair zh-en
      phrasemill read sheet.xlsx --pair zh-en --columns 2,3
    """
    from phrasemill.api.ingest.input_files import Files
    from phrasemill.formats.pairs import Pair
    from phrasemill.formats.validation import usable

    how = aligned, encoding, parse_columns(columns), input_format
    named = Files(files or [], *how, trees=(source_trees, target_trees))
    if not named.every:
        raise UsageError("Name a file of sentence pairs: phrasemill read FILE --pair zh-en")
    if pair is None and not files:
        raise UsageError("Name the languages, as in --pair zh-en.")
    given = named.implied(
        flag_values.given_settings(pair, aligned or tokenized, max_tokens=sys.maxsize)
    )
    # Nothing is printed of a file that turns out to be damaged.
    with tempfile.SpooledTemporaryFile(_HELD_BYTES) as lines:
        for source, _ in named.open(resolve_settings(None, given)):
            for item in usable(source):
                if isinstance(item, Pair):
                    lines.write(f"{item.source}\t{item.target}\n".encode())
                else:
                    notify(f"Rejected {item}.")
        lines.seek(0)
        write_output(None, iter(partial(lines.read, _HELD_BYTES), b""))
