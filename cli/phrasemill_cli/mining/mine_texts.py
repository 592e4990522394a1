"""Does the work of `mine`: reads the texts and any seed, runs a method, and writes its pairs."""

from collections.abc import Sequence

from phrasemill.api.documents.alignments import DocumentPair
from phrasemill.formats.inputs import open_inputs
from phrasemill.formats.languages.identification import wrong_language
from phrasemill.formats.pairs import Pair, ReadOptions
from phrasemill.formats.validation import read_usable
from phrasemill.plurals import counted
from phrasemill.settings import TOKEN_LIMIT
from phrasemill_aligner.standalone.training import train_on_pairs
from phrasemill_cli.display.progress import Display
from phrasemill_cli.display.terminal import notify
from phrasemill_cli.mining.local_miner import load_knowledge, prepare_process
from phrasemill_cli.mining.pair_output import write_lines, write_pairs
from phrasemill_cli.mining.sentence_lists import read_sentences
from phrasemill_cli.options.mining_flags import KnowledgeSpec, PairFormat, PairOutput
from phrasemill_miner.bilingual_documents import is_untranslated
from phrasemill_miner.documents import UNTRUSTED
from phrasemill_miner.lexicon.prior_knowledge import PriorKnowledge
from phrasemill_miner.mining.margin_miner import ROUNDS, run_rounds
from phrasemill_miner.mining.pairs import ScoredPairs

_SAMPLE_SENTENCES = 300


class TextMiner:
    """Two texts to mine."""

    def __init__(self, spec: KnowledgeSpec, source: str, target: str, *, has_ids: bool) -> None:
        prepare_process()
        self._knowledge, self._encoding = load_knowledge(spec), spec.config.encoding
        self._has_ids, self._display, self._trust = has_ids, Display(), 1.0
        pair = self._knowledge.pair
        self._sides = [
            read_sentences(name, pair, side, self._encoding, has_ids=has_ids)
            for side, name in enumerate((source, target))
        ]
        self._sources, self._targets = ([one.text for one in side] for side in self._sides)
        for name, texts, language in zip(
            (source, target), (self._sources, self._targets), pair, strict=True
        ):
            sample = "\n".join(
                text[:1000] for text in texts[:: len(texts) // _SAMPLE_SENTENCES + 1]
            )
            if reason := wrong_language(sample, language):
                notify(
                    f"Warning: {name} {reason}, so no pair is trusted. Check the order of the "
                    "files, and --pair."
                )
                self._trust = UNTRUSTED

    def by_margin(self, seed_files: Sequence[str]) -> ScoredPairs:
        knowledge = self._trained_on(self._read_seed(seed_files)) if seed_files else self._knowledge
        if not (knowledge.model or knowledge.dictionary.terms):
            notify("With no --seed, --model or --dictionary, it goes by like spellings.")
        with self._display.progress():
            self._display.wait("Mining")
            for number, done in enumerate(run_rounds(self._sources, self._targets, knowledge), 1):
                chosen = done.chosen
                self._display.show("Mining", number, ROUNDS, "round")
        return chosen

    def by_svm(self, seed_files: Sequence[str]) -> ScoredPairs:
        from phrasemill_miner.mining.svm.miner import SvmMiner  # Loads scikit-learn.

        miner = SvmMiner(self._read_seed(seed_files), self._trained_on)
        notify("Mining...")
        return miner.mine(self._sources, self._targets)

    def write(self, found: ScoredPairs, min_score: float, output: PairOutput) -> None:
        """Write the pairs that score enough, in the order of their sources."""
        sources, targets = self._sides
        rows = [
            (sources[i], targets[j], round(score * self._trust, 4))
            for i, j, score in zip(*(column.tolist() for column in found), strict=True)
            if score * self._trust >= min_score
            and not is_untranslated(sources[i].text, targets[j].text, self._knowledge.pair)
        ]
        if self._has_ids and output.format in (PairFormat.PAIRS, PairFormat.TSV):
            write_lines(((s.place, t.place, score) for s, t, score in rows), output)
        else:
            pairs = (
                DocumentPair(s.text, t.text, x, s.file, s.place, t.file, t.place)
                for s, t, x in rows
            )
            write_pairs(pairs, output, self._knowledge.pair)
        notify(
            f"Found {counted(len(rows), 'pair')} among {len(sources):,} and {len(targets):,} "
            "distinct sentences."
        )

    def _read_seed(self, names: Sequence[str]) -> list[tuple[str, str]]:
        options = ReadOptions(self._knowledge.pair, encoding=self._encoding, max_tokens=TOKEN_LIMIT)
        pairs = []
        for source in open_inputs(names, options):
            notify(*(f"{source.name}: {note}." for note in source.notes))
            items = list(read_usable(source))
            pairs += [(item.source, item.target) for item in items if isinstance(item, Pair)]
            if rejects := [item for item in items if not isinstance(item, Pair)]:
                notify(f"Passed over {counted(len(rejects), 'line')}. The first is {rejects[0]}.")
        return pairs

    def _trained_on(self, pairs: Sequence[tuple[str, str]]) -> PriorKnowledge:
        notify(f"Learning from {counted(len(pairs), 'pair')} of the seed...")
        pair = self._knowledge.pair
        return PriorKnowledge(pair, train_on_pairs(pairs, pair), self._knowledge.dictionary)
