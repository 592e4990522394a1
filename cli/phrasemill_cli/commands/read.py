"""The `read` command."""

import sys
import tempfile
from dataclasses import replace
from functools import partial

from phrasemill.errors import UsageError
from phrasemill.formats.files.output import write_output
from phrasemill_cli.display.terminal import notify
from phrasemill_cli.options import flags, groups

_BUFFER_BYTES = 1 << 22


def read(
    *, files: flags.Files = None, settings: groups.ReadingSettings, reading: groups.Reading
) -> None:
    """Print the pairs as they are understood, in two columns.

    It changes nothing.

    \b
      phrasemill read memory.tmx --pair zh-en
      phrasemill read sheet.xlsx --pair zh-en --columns 2,3
    """
    from phrasemill.formats.pairs import Pair
    from phrasemill.formats.validation import read_usable

    inputs = replace(reading, names=files or ())
    if not inputs.all_names:
        raise UsageError("Name a file of sentence pairs: phrasemill read FILE --pair zh-en")
    if "pair" not in settings and not files:
        raise UsageError("Name the languages, as in --pair zh-en.")
    unlimited = inputs.settings_for(None, settings | {"max_tokens": sys.maxsize}, notify)
    sources = [source for source, _ in inputs.open(unlimited, notify)]
    if documents := inputs.open_documents(unlimited, notify):
        from phrasemill_cli.mining.local_miner import LocalMiner
        from phrasemill_miner.lexicon.prior_knowledge import PriorKnowledge

        documents.align(LocalMiner(PriorKnowledge(unlimited.pair)).align_groups, notify)
        sources.append(documents)
    # Nothing is printed of a file that turns out to be damaged.
    with tempfile.SpooledTemporaryFile(_BUFFER_BYTES) as lines:
        for source in sources:
            for item in read_usable(source):
                if isinstance(item, Pair):
                    lines.write(f"{item.source}\t{item.target}\n".encode())
                else:
                    notify(f"Rejected {item}.")
        lines.seek(0)
        write_output(None, iter(partial(lines.read, _BUFFER_BYTES), b""))
