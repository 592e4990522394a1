"""Measure what pruning takes from a decoder's table, in entries and in BLEU.

    python -m benchmarks.pruning DATA --peers FOLDER ... [--filter NAME] [--rules] [--keep SHARE]

DATA has files named NAME.PAIR.{train,dev,test}.tsv. The pruned table is the one that `run -o`
writes, and the whole one is that of `--table decoder --all`. Both have the same language model and
limits, and any reordering table. They are decoded on all the test sets, under Moses's default
weights and under `moses-system`'s.
"""

import re
import statistics
import tempfile
from pathlib import Path

from benchmarks.measure import PHRASEMILL
from benchmarks.moses_decoder import DEFAULT_RULE_WEIGHTS, DEFAULT_WEIGHTS, Decoder
from benchmarks.splits import Split, read_splits, run_quietly, split_parser
from phrasemill.formats.writers import moses_ini

MAX_LOSS, MIN_REDUCTION, MIN_MEAN_REDUCTION = 0.3, 0.16, 0.4
_WHOLE = "--table", "decoder", "--all"


def measure_split(split: Split, settings: list[str], pruning: list[str]) -> list[float]:
    """Print one split's figures. Return the share that is pruned, and each loss of BLEU."""
    pairs = split.all_tests
    workspace, has_rules = split.workspace(*settings), "hierarchical" in settings
    summary = run_quietly(*PHRASEMILL, "run", "-w", workspace, *pruning, "-o", "/dev/null")
    counts = re.findall(r"([\d,]+) entries kept, ([\d,]+) hidden", summary)[0]
    kept, pruned = (int(count.replace(",", "")) for count in counts)
    system, ini = split.system(pairs, *settings)
    paths = {path.name: path for path in map(Path, re.findall(r"path=(\S+)", ini))}
    own = system.weights | {"TranslationModel0": system.weights["TranslationModel0"][:4]}
    decoder = Decoder(ini.replace("num-features=5", "num-features=4"), split.peers)
    if not has_rules:
        reordering = paths[moses_ini.REORDERING_TABLE]
        split.export(workspace, reordering, "--format", "reordering", *_WHOLE, pairs=pairs)
    scores = []
    for flags in (_WHOLE, pruning):
        table = paths[moses_ini.RULE_TABLE if has_rules else moses_ini.PHRASE_TABLE]
        split.export(workspace, table, *flags, pairs=pairs)
        default = DEFAULT_RULE_WEIGHTS if has_rules else DEFAULT_WEIGHTS
        scores.append([decoder.bleu(pairs, weights) for weights in (default, own)])
    share = pruned / (kept + pruned)
    cells = (f"{whole:.2f} to {less:.2f}" for whole, less in zip(*scores, strict=True))
    print(
        f"{split.name:10}{kept + pruned:>12,} to {kept:<12,}{share:6.1%}   {'   '.join(cells)}",
        flush=True,
    )
    return [share, *(whole - less for whole, less in zip(*scores, strict=True))]


def main() -> None:
    parser = split_parser(__doc__)
    parser.add_argument("--filter")
    parser.add_argument("--rules", action="store_true")
    parser.add_argument("--keep", metavar="SHARE")
    arguments = parser.parse_args()
    settings = ["--filter", arguments.filter] if arguments.filter else []
    settings += ["--extract", "hierarchical"] if arguments.rules else []
    pruning = ["--keep", arguments.keep] if arguments.keep else []
    print(f"{'':15}Entries{'':16}Pruned   Default weights  Our weights")
    with tempfile.TemporaryDirectory() as name:
        splits = read_splits(arguments.data, Path(name), arguments.peers, arguments.only)
        shares, *losses = zip(*(measure_split(s, settings, pruning) for s in splits), strict=True)
    print(f"Least pruned: {min(shares):.1%} (target {MIN_REDUCTION:.0%})")
    print(f"Mean pruned: {statistics.mean(shares):.1%} (target {MIN_MEAN_REDUCTION:.0%})")
    means = " and ".join(f"{statistics.mean(loss):.2f}" for loss in losses)
    print(f"Mean loss of BLEU: {means} (target {MAX_LOSS})")


if __name__ == "__main__":
    main()
