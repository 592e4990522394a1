"""Decodes with `moses2`, scores by BLEU, and tunes with Moses's `mert`."""

import gzip
import re
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from sacrebleu.metrics.bleu import BLEU

from benchmarks.peers import Peers
from benchmarks.serving import Pairs
from phrasemill.formats.moses_escaping import BARS, escape, unescape
from phrasemill.formats.writers.moses_ini import Weights
from phrasemill.settings import MAX_LENGTH
from phrasemill.system.cores import cores

# Those that Moses's training script writes.
DEFAULT_WEIGHTS = {
    "WordPenalty0": [-1.0],
    "PhrasePenalty0": [0.2],
    "TranslationModel0": [0.2] * 4,
    "LexicalReordering0": [0.3] * 6,
    "Distortion0": [0.3],
    "LM0": [0.5],
}
DEFAULT_RULE_WEIGHTS = {
    **{name: DEFAULT_WEIGHTS[name] for name in ("WordPenalty0", "PhrasePenalty0", "LM0")},
    "TranslationModel0": [0.2] * 4,
    "TranslationModel1": [1.0],
}
# With no random directions, the restarts seldom win, and every seed gives the same weights.
N_BEST, MAX_ITERATIONS, RESTARTS, RANDOM_DIRECTIONS = 100, 10, 10, 5
_FIXED_WEIGHT = "UnknownWordPenalty0= 1"

Hypothesis = tuple[int, str, tuple[float, ...]]  # Its sentence's number, its text and its features.


class Decoder:
    """A system's configuration, to be run under any weights."""

    def __init__(self, ini: str, peers: Peers) -> None:
        self._features, weights = ini.split("[weight]\n")
        self._peers = peers
        named = (line.split("= ") for line in weights.splitlines() if line != _FIXED_WEIGHT)
        self.weights: Weights = {name: list(map(float, values.split())) for name, values in named}

    def translate(self, pairs: Pairs, weights: Weights, *flags: object) -> list[str]:
        lines = (f"{name}= {' '.join(map(str, values))}" for name, values in weights.items())
        with tempfile.NamedTemporaryFile("w") as ini:
            print(
                f"{self._features}[weight]", _FIXED_WEIGHT, *lines, sep="\n", file=ini, flush=True
            )
            text = "".join(f"{escape(source)}\n" for source, _ in pairs)
            output = self._run("moses2", "-f", ini.name, "-threads", cores(), *flags, text=text)
        return [unescape(line.strip()) for line in output.split("\n")[:-1]]

    def bleu(self, pairs: Pairs, weights: Weights | None = None) -> float:
        return bleu(self.translate(pairs, weights or self.weights), pairs)

    def n_best(self, pairs: Pairs, weights: Weights) -> tuple[float, list[Hypothesis]]:
        """Return the BLEU of the best translations, and the n-best lists."""
        with tempfile.NamedTemporaryFile("r", encoding="utf-8") as file:
            best = self.translate(pairs, weights, "-n-best-list", file.name, N_BEST, "distinct")
            hypotheses = []
            for number, text, scores, _ in (line.split("|||") for line in file):
                features = dict(re.findall(r"(\w+)=([^A-Z]*)", scores))
                values = tuple(float(x) for name in weights for x in features[name].split())
                hypotheses.append((int(number), unescape(text.strip()), values))
        return bleu(best, pairs), hypotheses

    def tune(self, dev: Pairs, seed: int) -> Weights:
        """Run minimum error rate training (Och 2003), and return the weights that did best."""
        weights, tried, seen = self.weights, [], set[Hypothesis]()
        with tempfile.TemporaryDirectory() as name:
            (Path(name) / "references").write_text("".join(f"{t}\n" for _, t in dev), "utf-8")
            for iteration in range(MAX_ITERATIONS + 1):
                score, hypotheses = self.n_best(dev, weights)
                tried.append((score, weights))
                if iteration == MAX_ITERATIONS or seen.issuperset(hypotheses):
                    break
                seen.update(hypotheses)
                previous = weights
                if (weights := self._optimize(Path(name), sorted(seen), weights, seed)) == previous:
                    break
        return max(tried, key=lambda trial: trial[0])[1]

    def _optimize(
        self, folder: Path, hypotheses: Sequence[Hypothesis], start: Weights, seed: int
    ) -> Weights:
        values = flatten(start)
        lines = (
            BARS.join(
                [str(number), text.replace("|", "¦"), f"all= {' '.join(map(str, features))}", "0\n"]
            )
            for number, text, features in hypotheses
        )
        (folder / "n-best").write_text("".join(lines), "utf-8")
        rows = values, [-1] * len(values), [1] * len(values)  # The start, and the restarts' range.
        (folder / "start").write_text("".join(f"{' '.join(map(str, row))}\n" for row in rows))
        files = "--scfile", "scores", "--ffile", "features"
        self._run(
            "extractor", *files, "-r", "references", "-n", "n-best", "--binary", folder=folder
        )
        search = "-d", len(values), "-n", RESTARTS, "-m", RANDOM_DIRECTIONS, "-r", seed
        self._run("mert", *files, "--ifile", "start", *search, "--threads", cores(), folder=folder)
        return unflatten(list(map(float, (folder / "weights.txt").read_text().split())), start)

    def _run(self, program: str, *words: object, text: str = "", folder: Path | None = None) -> str:
        command = [str(self._peers.find(program)), *map(str, words)]
        done = subprocess.run(
            command, input=text, capture_output=True, text=True, cwd=folder, check=False
        )
        if done.returncode:
            raise RuntimeError(f"{program} failed: {done.stderr[-2000:]}")
        return done.stdout


def bleu(translations: Sequence[str], pairs: Pairs) -> float:
    """Return sacreBLEU's score, with no tokenizer."""
    references = [target for _, target in pairs]
    return float(BLEU(tokenize="none", force=True).corpus_score(translations, [references]).score)


def flatten(weights: Weights) -> list[float]:
    return [value for values in weights.values() for value in values]


def unflatten(values: Sequence[float], like: Weights) -> Weights:
    rest = iter(values)
    return {name: [next(rest) for _ in old] for name, old in like.items()}


def binarize(model: Path, peers: Peers) -> None:
    """Replace an ARPA file by KenLM's binary form of it, which loads at once."""
    binary = model.with_suffix(".binary")
    command = [str(peers.find("build_binary")), str(model), str(binary)]
    subprocess.run(command, capture_output=True, check=True)
    binary.replace(model)


def copy_for(pairs: Pairs, table: Path, output: Path) -> None:
    """Copy the lines of another tool's table that can translate these pairs' sources."""
    phrases = set()
    for words in (escape(source).encode().split(b" ") for source, _ in pairs):
        spans = ((k, k + size) for k in range(len(words)) for size in range(1, MAX_LENGTH + 1))
        phrases |= {b" ".join(words[start:stop]) for start, stop in spans}
    with gzip.open(table) if table.suffix == ".gz" else table.open("rb") as lines:
        kept = b"".join(line for line in lines if line[: line.index(b" |||")] in phrases)
    output.write_bytes(gzip.compress(kept, 1) if output.suffix == ".gz" else kept)
