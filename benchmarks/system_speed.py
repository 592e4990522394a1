"""Time a whole Moses system beside the peers', and check its parts against theirs.

    python -m benchmarks.system_speed CORPUS --pair zh-en --held-out FILE --peers FOLDER ...

CORPUS and FILE are tokenized and tab-separated. The time is from tokens to a phrase table, a
reordering table and a language model. Moses's programs then make the same from phrasemill's links.
With --check it exits with 1 if a target is missed.
"""

import gzip
import re
import statistics
import subprocess
import sys
import tempfile
from itertools import zip_longest
from pathlib import Path

from benchmarks.arguments import corpus_parser
from benchmarks.measure import PHRASEMILL, Cost, measure
from benchmarks.peers import Peers
from benchmarks.serving import Pairs, read_pairs, write_rows
from phrasemill.formats.moses_escaping import escape

MAX_TIME_RATIO, MAX_PERPLEXITY_DIFFERENCE = 0.25, 0.005
WARM_UP_PAIRS = 100


def build(corpus: Path, pair: str, workspace: Path) -> Cost:
    """Make a system in a new workspace, and return the cost."""
    words = ["run", corpus, "--pair", pair, "--tokenized", "-w", workspace]
    output = ["--format", "moses-system", "-o", workspace.with_suffix(".system")]
    return measure([*PHRASEMILL, *words, *output], quiet=True)


def export(workspace: Path, kind: str, *flags: str) -> Path:
    output = workspace.with_suffix(f".{kind}")
    measure(
        [*PHRASEMILL, "export", "-w", workspace, "--format", kind, *flags, "-o", output], quiet=True
    )
    return output


def time_ratio(corpus: Path, pair: str, folder: Path, peers: Peers, rounds: int) -> float:
    """Return the ratio of the median times. The last workspace is `folder / "workspace-0"`."""
    ours, theirs = [], []
    for k in reversed(range(rounds)):
        print(f"{'phrasemill':32}{(cost := build(corpus, pair, folder / f'workspace-{k}'))}")
        ours.append(cost.wall)
        cost, links = peers.fast_align()
        print(
            f"{'fast_align, Moses and lmplz':32}{(cost := cost.then(peers.moses_system(links)[0]))}"
        )
        theirs.append(cost.wall)
    return statistics.median(ours) / statistics.median(theirs)


def differing_lines(ours: Path, theirs: Path) -> tuple[int, int]:
    """Return how many lines differ between a file and a gzipped one, and how many there are."""
    with ours.open("rb") as plain, gzip.open(theirs) as compressed:
        differences = [a != b for a, b in zip_longest(plain, compressed)]
    return sum(differences), len(differences)


def perplexity(model: Path, held_out: Pairs, peers: Peers) -> float:
    """Load a language model with KenLM, and return its perplexity on the targets."""
    text = "".join(f"{escape(target)}\n" for _, target in held_out)
    command = [str(peers.find("query")), "-v", "summary", str(model)]
    output = subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout
    return float(re.findall(r"Perplexity including OOVs:\s*(\S+)", output)[0])


def check_parts(workspace: Path, held_out: Pairs, peers: Peers) -> bool:
    """Print how the reordering table and the language model compare, and return if they agree."""
    rows = export(workspace, "links").read_text("utf-8").removesuffix("\n").split("\n")
    _, theirs = peers.moses_system(peers.given_links(row.split("\t")[2] for row in rows))
    table = export(workspace, "reordering", "--table", "decoder", "--all")
    differing, lines = differing_lines(table, theirs.reordering_table)
    print(f"Reordering table: {differing:,} of {lines:,} lines differ from Moses's")
    models = export(workspace, "arpa"), theirs.language_model
    ours, lmplz = (perplexity(model, held_out, peers) for model in models)
    print(f"Perplexity: {ours:.4f}, and lmplz's {lmplz:.4f}")
    return not differing and abs(ours / lmplz - 1) <= MAX_PERPLEXITY_DIFFERENCE


def main() -> None:
    parser = corpus_parser(__doc__)
    parser.add_argument("--held-out", type=Path, required=True)
    parser.add_argument("--peers", type=Path, nargs="+", required=True, metavar="FOLDER")
    parser.add_argument("--rounds", type=int, default=1)
    parser.add_argument("--check", action="store_true")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder, pairs = Path(name), read_pairs(arguments.corpus)
        peers = Peers(folder / "peers", pairs, arguments.peers)
        peers.require("fast_align", "Moses", "Moses's system", "moses2")
        build(
            write_rows(folder / "start.tsv", pairs[:WARM_UP_PAIRS]),
            arguments.pair,
            folder / "start",
        )
        corpus = write_rows(folder / "corpus.tsv", pairs)
        ratio = time_ratio(corpus, arguments.pair, folder, peers, max(arguments.rounds, 1))
        print(f"Time: {ratio:.3f} of the peers' (target {MAX_TIME_RATIO})")
        agrees = check_parts(folder / "workspace-0", read_pairs(arguments.held_out), peers)
        sys.exit(arguments.check and not (agrees and ratio <= MAX_TIME_RATIO))


if __name__ == "__main__":
    main()
