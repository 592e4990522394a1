"""The `align-documents` command."""

from typing import Annotated, Any

import typer

from phrasemill.api.documents.alignments import MIN_BEAD_SCORE, report
from phrasemill.errors import UsageError
from phrasemill_cli.display.progress import Display
from phrasemill_cli.display.terminal import notify
from phrasemill_cli.options import mining_flags
from phrasemill_cli.options.expansion import settings_group
from phrasemill_cli.options.flags import option
from phrasemill_cli.options.mining_flags import PairFormat


def align_documents(
    *,
    source: Annotated[
        str,
        typer.Argument(
            metavar="SOURCE",
            help="Text, Markdown, HTML, DOCX or subtitles, or a folder or zip of them.",
        ),
    ],
    target: Annotated[str, typer.Argument(metavar="TARGET", help="Its translation.")],
    knowledge: mining_flags.Knowledge,
    encoder: Annotated[dict[str, Any], settings_group("encoder")],
    sentences: Annotated[
        bool, option("--sentences", "Each line is one sentence, which is kept as it is.")
    ] = False,
    min_score: Annotated[
        float, option("--min-score P", "Leave out pairs that score under this.", min=0, max=1)
    ] = MIN_BEAD_SCORE,
    output: mining_flags.Output,
) -> None:
    """Pair the sentences of a document and its translation.

    It needs no workspace, and leaves out what was not translated. A score is the probability that
    its pair is exactly right. The files of two folders are paired by name, and then by content.

    \b
      phrasemill align-documents manual.zh.docx manual.en.docx --pair zh-en -o memory.tmx
      phrasemill align-documents site/zh site/en --pair zh-en --model phrasemill-workspace
      phrasemill align-documents book.zh book.en --pair zh-en --sentences --format beads
    """
    from phrasemill.api.documents.pairing import align_collection
    from phrasemill.formats.detection.file_discovery import buffer_if_stream
    from phrasemill.formats.documents.collection import DocumentReader
    from phrasemill_cli.mining.local_miner import LocalMiner, load_knowledge
    from phrasemill_cli.mining.pair_output import write_beads, write_pairs

    output.check([source, target], knowledge)
    known = load_knowledge(knowledge)
    reader = DocumentReader(known.pair, knowledge.config.encoding, is_split=sentences)
    group = reader.read_sides([buffer_if_stream(source)], [buffer_if_stream(target)])
    notify(*reader.notes)
    if output.format is PairFormat.BEADS and not group.is_one_pair:
        raise UsageError(
            "--format beads numbers the sentences of two files. Name two, and no folder."
        )
    miner = LocalMiner(known, encoder.get("encoder", ""), display := Display())
    with display.progress():
        found = align_collection(group, known.pair, miner.align_groups)
    if output.format is PairFormat.BEADS:
        write_beads(found.documents[0].beads, output)
    else:
        pairs = (pair for one in found.documents for pair in one.pairs(min_score))
        write_pairs(pairs, output, known.pair)
    notify(*report(found, 0 if output.format is PairFormat.BEADS else min_score))
