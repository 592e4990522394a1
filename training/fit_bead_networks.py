"""Fit the two networks of sentence alignment, and score them on documents they have not seen.

    python -m training.fit_bead_networks DATA [--cache DIR] [-o FOLDER] [--beads FOLDER]

DATA is the folder of the reference data. Each of MAC's chapters and each other gold document is
aligned by networks that were fitted without it. `--beads` gets those alignments, for an independent
scorer. `--cache` keeps the word model and the encoder's vectors. It needs the `encoder` extra.
"""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benchmarks.arguments import script_parser
from phrasemill.ml.network import Network
from phrasemill.system.cores import cores
from phrasemill.system.threads import ordered_map
from phrasemill_miner.alignment import aligner
from phrasemill_miner.alignment.aligner import Alignment
from phrasemill_miner.documents import is_translation
from phrasemill_miner.networks import Features, columns_of
from training.bead_crf import fit_potential
from training.bead_samples import BeadSample, bead_keys, bead_samples
from training.networks import Hyperparameters, fit_network, write_network

FOLDS, SHORT_SENTENCES = 5, 15
# The two corpora's lines look alike by chance. They, and that variant, teach little about beads.
FOR_CALIBRATION_ALONE = ("tatoeba", "hansards", "sections")
CALIBRATION = Hyperparameters(units=16, penalty=0.05, epochs=30, noise=0.15)

Decoded = tuple[BeadSample, Alignment, Features]


def decode(sample: BeadSample, network: Network, *, has_encoder: bool) -> Decoded:
    features = sample.features if has_encoder else sample.without_encoder()
    return sample, *aligner.best_beads(sample.lattice, features, sample.coverage, network)


def is_right(sample: BeadSample, alignment: Alignment) -> list[bool]:
    """Return whether each bead that has two sides is in the gold."""
    return [key in sample.gold for key in bead_keys(alignment.beads) if all(key)]


def fit_calibration(decoded: Sequence[Decoded]) -> Network:
    rows = np.hstack([columns_of(evidence) for _, _, evidence in decoded]).T
    right = np.concatenate([is_right(sample, alignment) for sample, alignment, _ in decoded])
    return fit_network(tuple(decoded[0][2]), rows, right.astype(np.bool_), CALIBRATION)


def report(results: Sequence[tuple[BeadSample, Alignment, bool]], folder: Path | None) -> None:
    """Print the F1 of each set, and how often beads with each score are right."""
    by_set, by_score = defaultdict(list), defaultdict[str, list[tuple[float, bool]]](list)
    refused = defaultdict(list)
    for sample, alignment, has_encoder in results:
        name = f"{sample.name}{'+encoder' * has_encoder}"
        keys, paired = bead_keys(alignment.beads), alignment.beads.is_paired
        if sample.variant == "whole":
            found = sample.gold.intersection(keys)
            wanted = sum(map(all, sample.gold))
            by_set[name].append((len(found), len(keys), sum(map(all, found)), wanted))
            if folder:
                lines = "".join(f"{source}\t{target}\n" for source, target in keys)
                (folder / f"{name}.{sample.document}.beads").write_text(lines)
        if not has_encoder:
            length = "under" if alignment.beads.source_end[-1] < SHORT_SENTENCES else "from"
            kind = f"{sample.variant}, {length} {SHORT_SENTENCES} sentences"
            refused[kind].append(not is_translation(alignment))
            by_score[sample.variant] += zip(
                alignment.scores[paired], is_right(sample, alignment), strict=True
            )
    for name, counts in sorted(by_set.items()):
        right, output, right_paired, wanted = np.sum(counts, axis=0)
        print(f"{name:36} F1 {200 / (output / right + wanted / right_paired):.1f}")
    for variant, are_refused in refused.items():
        print(
            f"{variant:16} {sum(are_refused)} of {len(are_refused)} are taken for no translations"
        )
    for variant, scored in by_score.items():
        scores, are_right = np.array(scored).T
        bins = np.digitize(scores, [0.25, 0.5, 0.8, 0.95])
        cells = (
            f"{(bins == k).mean():4.0%}: {are_right[bins == k].mean():4.0%}"
            if (bins == k).any()
            else " " * 10
            for k in range(5)
        )
        print(f"{variant:16} share and accuracy, cut at 0.25, 0.5, 0.8, 0.95  ", " | ".join(cells))


def main() -> None:
    parser = script_parser(__doc__)
    parser.add_argument("data", type=Path)
    for flags in (["--cache"], ["--beads"], ["-o", "--output"]):
        parser.add_argument(*flags, type=Path)
    arguments = parser.parse_args()
    samples = bead_samples(arguments.data, arguments.cache)

    fitted = [s for s in samples if {s.name, s.variant}.isdisjoint(FOR_CALIBRATION_ALONE)]

    def fit_without(fold: int) -> Network:
        return fit_potential([sample for sample in fitted if sample.group % FOLDS != fold])

    *networks, final = ordered_map(fit_without, range(FOLDS + 1), cores())
    runs = [(sample, has) for sample in samples for has in (False, True)]
    decoded = [decode(s, networks[s.group % FOLDS], has_encoder=has) for s, has in runs]
    calibrations = [
        fit_calibration([one for one in decoded if one[0].group % FOLDS != fold])
        for fold in range(FOLDS + 1)
    ]
    results = [
        (sample, aligner.calibrated(alignment, evidence, calibrations[sample.group % FOLDS]), has)
        for (sample, alignment, evidence), (_, has) in zip(decoded, runs, strict=True)
    ]
    report(results, arguments.beads)
    if arguments.output:
        write_network(arguments.output / aligner.BEAD_NETWORK, final)
        write_network(arguments.output / aligner.CALIBRATION_NETWORK, calibrations[-1])


if __name__ == "__main__":
    main()
