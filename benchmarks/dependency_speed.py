"""Measure one worker's rate through all three passes, with the dependency model and without.

    python -m benchmarks.dependency_speed CORPUS GOLD SOURCE_TREES TARGET_TREES

Exits with 1 if it is under a sixth of the HMM's rate, and under 300 pairs a second.
"""

import sys
from functools import partial

from benchmarks.arguments import script_parser
from benchmarks.gold import texts_with_gold
from benchmarks.measure import best_times
from benchmarks.parsed_gold import FILES, ParsedGold
from phrasemill.settings import AlignMethod
from phrasemill.system.cores import cores
from phrasemill.word_model.passes import Layer, Pass
from phrasemill_aligner.passes import run_passes
from phrasemill_aligner.prepared_batch import AlignerResources
from phrasemill_aligner.standalone.training import train_model

MIN_RATE = 300  # Pairs a second.
MIN_SHARE_OF_HMM = 1 / 6


def main() -> None:
    parser = script_parser(__doc__)
    for name in FILES:
        parser.add_argument(name)
    parsed = ParsedGold.read(*vars(parser.parse_args()).values())
    texts = texts_with_gold(parsed.corpus, [])
    model = dict.fromkeys(Layer, (train_model(lambda _: texts, AlignerResources(), cores()),))
    methods = AlignMethod.DEPENDENCY, AlignMethod.HMM
    functions = [
        partial(run_passes, parsed.text, Pass.AT_ONCE, model, {}, AlignerResources(method=m))
        for m in methods
    ]
    rate, hmm = (len(parsed.gold) / seconds for seconds in best_times(functions, 5))
    print(f"dependency: {rate:,.0f} pairs a second, {rate / hmm:.2f} of the HMM's {hmm:,.0f}")
    sys.exit(rate < min(MIN_RATE, hmm * MIN_SHARE_OF_HMM))


if __name__ == "__main__":
    main()
