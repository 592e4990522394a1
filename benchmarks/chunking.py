"""Measure each chunking method's precision and share of chunks paired, and the default's speed.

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
from benchmarks.measure import best_times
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

METHODS = [method for method in Extraction if method.is_chunking]
MIN_RATE = 500  # Pairs a second.
MIN_SHARE_OF_HMM = 1 / 6


def main() -> None:
    parser = script_parser(__doc__)
    for name in ("CORPUS", "GOLD", "SOURCE_CHUNKER", "TARGET_CHUNKER"):
        parser.add_argument(name, type=Path)
    corpus, gold_file, *chunkers = vars(parser.parse_args()).values()
    gold = read_gold(str(gold_file))
    texts = texts_with_gold(str(corpus), gold)
    model = train_model(lambda _: texts, AlignerResources(), cores())
    source, target = (LoadedChunker(Chunker.from_bytes(file.read_bytes())) for file in chunkers)

    def prepare_chunking(text: Text) -> partial[ChunkPairs]:
        """Align a batch, and return a function that pairs its chunks by a given method."""
        links = BatchAlignment(PreparedBatch(text, AlignerResources()), model).alignment().links
        firsts = Tokens.of(text.source).first, Tokens.of(text.target).first
        return partial(chunk_pairs, text, links, firsts, (source, target), max_len=MAX_LENGTH)

    def describe(spans: Spans, chunks: int) -> str:
        paired = sum(
            len(set(zip(side.pair, side.source_start, side.source_end, strict=True)))
            for side in (spans, spans.mirrored())
        )
        precision = are_right(gold, spans).mean()
        return f"{len(spans.pair):6,} at {100 * precision:.1f}, {100 * paired / chunks:.1f}% paired"

    print(f"{'':18}{'found':>29}{'kept':>29}")
    with tempfile.TemporaryDirectory() as folder:
        append_gold(corpus, gold_file, with_gold := Path(folder, "corpus.tsv"))
        flags = ["--tokenized", "--source-chunker", chunkers[0], "--target-chunker", chunkers[1]]
        for method in METHODS:
            found_and_kept = gold_spans(
                gold, [with_gold, "--pair", "zh-en", "--extract", method, *flags]
            )
            chunks = prepare_chunking(gold_text(gold))(method).chunks
            print(
                f"{method:18}", *(describe(spans, chunks) for spans in found_and_kept), flush=True
            )
    chunk = partial(prepare_chunking(texts[0]), Extraction.CHUNK)
    align = partial(run_passes, texts[0], Pass.FINAL, {Layer.HMM: [model]}, {})
    rate, hmm = (len(texts[0].source) / seconds for seconds in best_times([chunk, align], 5))
    print(f"chunk: {rate:,.0f} pairs a second, {rate / hmm:.2f} of the HMM's last pass")
    sys.exit(rate < min(MIN_RATE, hmm * MIN_SHARE_OF_HMM))


if __name__ == "__main__":
    main()
