"""Chunk pairs under each condition: their precision, the share of chunks paired, and their speed.

    python -m benchmarks.chunking CORPUS GOLD SOURCE_CHUNKER TARGET_CHUNKER

The corpus is tokenized Chinese and English. Shares are of the chunks on both sides of the gold
sentences. Exits with 1 if chunking has under both 500 pairs a second and a sixth of the HMM's rate.
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.arguments import script_parser
from benchmarks.gold import append_gold, are_right, gold_spans, gold_text, texts_with_gold
from benchmarks.measure import least_seconds
from phrasemill.batch.columns import Spans
from phrasemill.batch.text import Text
from phrasemill.evaluation.gold import read_gold
from phrasemill.settings import MAX_LENGTH, Extraction
from phrasemill.system.cores import cores
from phrasemill.text.tokens import Tokens
from phrasemill.trees.chunker_model import Chunker
from phrasemill.word_model.passes import Layer, Pass
from phrasemill_aligner.batch_alignment import BatchAlignment
from phrasemill_aligner.passes import run_passes
from phrasemill_aligner.prepared_batch import AlignerResources, PreparedBatch
from phrasemill_aligner.standalone.training import train_model
from phrasemill_extractor.chunking.monolingual import LoadedChunker
from phrasemill_extractor.chunking.pairs import ChunkPairs, chunk_pairs

LEAST_RATE, LEAST_SHARE_OF_HMM = 500, 1 / 6


def main() -> None:
    parser = script_parser(__doc__)
    for name in ("CORPUS", "GOLD", "SOURCE_CHUNKER", "TARGET_CHUNKER"):
        parser.add_argument(name, type=Path)
    corpus, gold_file, *files = vars(parser.parse_args()).values()
    gold = read_gold(str(gold_file))
    texts = texts_with_gold(str(corpus), gold)
    model = train_model(lambda _: texts, AlignerResources(), cores())
    source, target = (LoadedChunker(Chunker.from_bytes(file.read_bytes())) for file in files)

    def chunking(text: Text) -> partial[ChunkPairs]:
        links = BatchAlignment(PreparedBatch(text, AlignerResources()), model).alignment().links
        firsts = Tokens.of(text.source).first, Tokens.of(text.target).first
        return partial(chunk_pairs, text, links, firsts, (source, target), max_len=MAX_LENGTH)

    def described(spans: Spans, chunks: int) -> str:
        paired = sum(len(set(zip(*side[:3], strict=True))) for side in (spans, spans.mirrored()))
        precision = are_right(gold, spans).mean()
        return f"{len(spans.pair):6,} at {100 * precision:.1f}, {100 * paired / chunks:.1f}% paired"

    print(f"{'':18}{'found':>29}{'kept':>29}")
    with tempfile.TemporaryDirectory() as folder:
        append_gold(corpus, gold_file, joined := Path(folder, "corpus.tsv"))
        flags = ["--tokenized", "--source-chunker", files[0], "--target-chunker", files[1]]
        for how in (method for method in Extraction if method.is_chunking):
            both = gold_spans(gold, [joined, "--pair", "zh-en", "--extract", how, *flags])
            chunks = chunking(gold_text(gold))(how).chunks
            print(f"{how:18}", *(described(spans, chunks) for spans in both), flush=True)
    work = partial(chunking(texts[0]), Extraction.CHUNK)
    aligning = partial(run_passes, texts[0], Pass.FINAL, {Layer.HMM: [model]}, {})
    rate, hmm = (len(texts[0].source) / seconds for seconds in least_seconds([work, aligning], 5))
    print(f"chunk: {rate:,.0f} pairs a second, {rate / hmm:.2f} of the HMM's last pass")
    sys.exit(rate < min(LEAST_RATE, hmm * LEAST_SHARE_OF_HMM))


if __name__ == "__main__":
    main()
