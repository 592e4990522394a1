"""Gathers the evidence for a katakana lexicon from a corpus, and writes the lexicon."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from phrasemill.errors import PhrasemillError, UsageError
from phrasemill.formats.dictionaries import read_dictionaries
from phrasemill.formats.file_types import Columns
from phrasemill.formats.files.output import write_output
from phrasemill.formats.files.text_file import MAX_LINE_BYTES, TextFile
from phrasemill.formats.inputs import open_inputs
from phrasemill.formats.pairs import Pair, ReadOptions, Reject
from phrasemill.formats.treebanks.training_data import without_rejects
from phrasemill.formats.words.word_lists import lexicon_lines
from phrasemill.languages import UNKNOWN_PAIR, LanguagePair, base_language
from phrasemill.plurals import counted
from phrasemill.settings import MAX_TOKENS, TOKEN_LIMIT, Settings
from phrasemill.system.cores import cores
from phrasemill.system.threads import ordered_map
from phrasemill.text.dictionary import Dictionary
from phrasemill.text.katakana.english import PhraseCounts
from phrasemill.text.katakana.runs import RUN
from phrasemill.text.katakana.splitter import Evidence, basic_lexicon
from phrasemill.text.segmentation.segmenters import Segment, load_segmenter
from phrasemill.text.sentences import as_written, excerpt, token_count
from phrasemill.text.tokenizer import tidy, tokenizer
from phrasemill_aligner.prepared_batch import AlignerResources
from phrasemill_aligner.standalone.results import AlignedBatch
from phrasemill_aligner.standalone.spool import Spool, tokenized_batches
from phrasemill_aligner.standalone.training import train_model
from phrasemill_cli.display.terminal import notify

FEW_RUNS = 100  # With fewer distinct runs, the corpus's frequencies say little.
# Only so many pairs with one run are aligned for its sake. More would not change its links.
_PAIRS_PER_RUN = 30


class KatakanaTraining(NamedTuple):
    """What a user has asked to make a lexicon from."""

    files: list[str]
    pair: LanguagePair | None
    dictionaries: Sequence[Path]
    english: Sequence[str]
    uses_sudachi: bool
    encoding: str | None
    columns: Columns | None

    def write(self, output: Path) -> None:
        files = read_dictionaries(self.dictionaries, (), self.encoding, notify)
        counts, english = Counter[str](), PhraseCounts(self._lines(self.english, "en"))
        linked = self._read_pairs(self.pair, counts, english) if self.pair else {}
        for line in self._lines([] if self.pair else self.files, "ja"):
            counts.update(RUN.findall(line))
        if not counts:
            raise PhrasemillError(
                f"{self.files[0]} has no katakana. Give Japanese text with no --pair, or sentence "
                "pairs with one such as --pair ja-en."
            )
        if len(counts) < FEW_RUNS:
            runs = counted(len(counts), "run")
            notify(f"Warning: {self.files[0]} has only {runs} of katakana. More text would help.")
        dictionary = Dictionary.merge(files.values())
        entries = basic_lexicon(Evidence(counts, dictionary, linked, english, self._sudachi()))
        write_output(output, lexicon_lines(entries))
        words = counted(len({part for entry in entries for part in entry.parts}), "basic word")
        compounds = counted(sum(len(entry.parts) > 1 for entry in entries), "compound")
        notify(f"Wrote {output}, with {words} and {compounds}.")

    def _lines(self, names: Sequence[str], language: str) -> Iterator[str]:
        files = (TextFile(name, self.encoding, [language]) for name in names)
        items = (
            Reject(file.name, number, fault, text) if fault else text
            for file in files
            for number, text, fault in file.lines()
        )
        return map(tidy, without_rejects(items, notify))

    def _read_pairs(
        self, pair: LanguagePair, counts: Counter[str], english: PhraseCounts
    ) -> dict[str, PhraseCounts]:
        """Count the pairs' runs and any English words, and return what each run is linked to."""
        languages = list(map(base_language, pair))
        if "ja" not in languages:
            raise UsageError(f"--pair {pair} has no Japanese side. Give one such as ja-en.")
        # With no limit, no side is tokenized for its length, which would need Sudachi.
        options = ReadOptions.from_settings(Settings(pair, max_tokens=MAX_LINE_BYTES))._replace(
            encoding=self.encoding, columns=self.columns
        )
        items = (item for source in open_inputs(self.files, options) for item in source.read())
        chosen = []
        for item in without_rejects(items, notify):
            japanese, other = (item.source, item.target)[:: 1 if languages[0] == "ja" else -1]
            counts.update(runs := RUN.findall(japanese))
            if "en" in languages:
                english.add(other)
            if any(counts[run] <= _PAIRS_PER_RUN for run in runs):
                chosen.append((japanese, other))
        return _linked_phrases(chosen)

    def _sudachi(self) -> Segment | None:
        try:
            return load_segmenter("ja") if self.uses_sudachi else None
        except PhrasemillError:
            notify("Sudachi is not installed, so its splits are not among the evidence.")
            return None


def _linked_phrases(pairs: list[tuple[str, str]]) -> dict[str, PhraseCounts]:
    """Align pairs with each run as one token. Return its partners, with a word on either side."""
    settings = Settings(UNKNOWN_PAIR, tokenized=True, max_tokens=TOKEN_LIMIT)
    tokenize, resources = tokenizer("und"), AlignerResources.of(Dictionary(), settings)
    tokenized = (Pair(k, *map(tokenize, sides)) for k, sides in enumerate(pairs))
    short = (p for p in tokenized if max(map(token_count, (p.source, p.target))) <= MAX_TOKENS)
    linked: dict[str, PhraseCounts] = defaultdict(PhraseCounts)
    notify(f"Aligning {counted(len(pairs), 'pair')}...")
    with closing(Spool(tokenized_batches(short, settings))) as spool:
        model = train_model(lambda _: spool.texts(), resources, cores())
        batches = ordered_map(
            lambda text: AlignedBatch.of(text, model, resources, None), spool.texts(), cores()
        )
        for batch in batches:
            for sentence, aligned in zip(batch.text.target, batch.pairs(), strict=True):
                partners = defaultdict(list)
                for link in aligned.links:
                    if RUN.fullmatch(link.source_word):
                        partners[link.source].append(link.target)
                for position, at in partners.items():
                    phrase = excerpt(sentence, max(min(at) - 1, 0), max(at) + 1)
                    linked[aligned.source[position]].add(as_written(phrase))
    return linked
