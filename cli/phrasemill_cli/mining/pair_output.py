"""Writes the pairs that the miner has found."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice

from phrasemill.api.documents.alignments import Bead, DocumentPair
from phrasemill.formats.files.output import write_output
from phrasemill.languages import LanguagePair
from phrasemill_cli.options.mining_flags import PairFormat, PairOutput

_BLOCK_ROWS = 10_000
_TAB_OR_NEWLINE = re.compile(r"[\t\r\n]")


def write_pairs(pairs: Iterable[DocumentPair], output: PairOutput, languages: LanguagePair) -> None:
    """Write pairs in any format but beads."""
    if output.format is PairFormat.PAIRS:
        write_lines(((pair.source, pair.target, pair.score) for pair in pairs), output)
        return
    from phrasemill.formats.writers.rows import Rows  # Loads Arrow.
    from phrasemill.formats.writers.saving import row_chunks

    columns = {name.replace("_", " "): kind for name, kind in DocumentPair.__annotations__.items()}
    remaining = (tuple(vars(pair).values()) for pair in pairs)
    rows = Rows.of(columns, iter(lambda: list(islice(remaining, _BLOCK_ROWS)), []))
    write_output(
        output.path,
        row_chunks(rows._replace(segment_type="sentence"), output.format.file_type, languages),
    )


def write_beads(beads: Iterable[Bead], output: PairOutput) -> None:
    rows = ((",".join(map(str, b.source)), ",".join(map(str, b.target)), b.score) for b in beads)
    write_lines(rows, output)


def write_lines(rows: Iterable[Sequence[str | float]], output: PairOutput) -> None:
    """Write rows of two texts and a score, with tabs and no header."""
    lines = ("\t".join(_TAB_OR_NEWLINE.sub(" ", str(cell)) for cell in row) for row in rows)
    write_output(output.path, (f"{line}\n".encode() for line in lines))
