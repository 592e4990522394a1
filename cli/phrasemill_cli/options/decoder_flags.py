"""The groups of flags for the tables and the language model that a decoder reads."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, NamedTuple

from phrasemill.api.decoder_options import (
    DEFAULT_ORDER,
    DecoderOptions,
    TableKind,
    check_test_set,
    parse_share,
)
from phrasemill_cli.options import flags
from phrasemill_cli.options.expansion import Group
from phrasemill_cli.options.flags import option


class DecoderFlags(NamedTuple):
    """Holds the options, and the files that were read for them, which no output may replace."""

    options: DecoderOptions
    files: list[str]


def _pruning(
    table_kind: Annotated[
        TableKind | None,
        option(
            "--table KIND",
            "decoder: all that a decoder needs, pruned so that it translates as well. entries: "
            "those that pass the filter, for people.",
        ),
    ] = None,
    keep: Annotated[
        str | None, option("--keep SHARE", "Prune the decoder's table to this size, as in 50%.")
    ] = None,
    test_set: Annotated[
        str | None,
        option("--for FILE", "Only the phrases that this text has, so that a decoder loads less."),
    ] = None,
    encoding: flags.Encoding = None,
) -> DecoderFlags:
    """Return which table is wanted, and how it is pruned."""
    options = DecoderOptions(table_kind, None if keep is None else parse_share(keep))
    if test_set is None:
        return DecoderFlags(options, [])
    sentences = check_test_set(_source_sentences(test_set, encoding), test_set)
    return DecoderFlags(replace(options, test_set=sentences), [test_set])


Pruning = Annotated[DecoderFlags, Group(_pruning)]


def _decoder_export(
    pruning: Pruning,
    order: Annotated[
        int | None, option("--order N", f"Of the language model.  [default: {DEFAULT_ORDER}]")
    ] = None,
) -> DecoderFlags:
    return pruning._replace(options=replace(pruning.options, order=order))


DecoderExport = Annotated[DecoderFlags, Group(_decoder_export)]


def _source_sentences(name: str, encoding: str | None) -> Iterator[str]:
    """Return a file's lines. A second column, as of reference translations, is left out."""
    from phrasemill.api.sentences import read_sentences
    from phrasemill.formats.files.text_file import TextFile

    return (line.partition("\t")[0] for line in read_sentences(TextFile(name, encoding)))
