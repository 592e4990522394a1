"""A snapshot: a workspace's table at one instant, which any process with the store can read."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from phrasemill.batch.columns import Candidates
from phrasemill.batch.text import Text
from phrasemill.numeric.arrays import Array, Shorts
from phrasemill.scoring.filter_models import FilterModel, parse_model
from phrasemill.settings import Settings
from phrasemill.storage import manifest, verdicts
from phrasemill.storage.database import Transaction
from phrasemill.storage.metadata import stored_settings
from phrasemill.storage.monolingual import COLUMN, MonolingualFile, monolingual_files
from phrasemill.storage.resources import filters, tokenizer_models
from phrasemill.storage.segments import reading, text_files
from phrasemill.storage.segments.parquet import read_parquet
from phrasemill.storage.segments.stored_batch import PAIR_BITS, StoredBatch
from phrasemill.storage.store.base import Store
from phrasemill.storage.store.files import FileKind, FileRef
from phrasemill.storage.verdicts import StoredVerdict, Verdicts
from phrasemill.text.custom.models import TokenizerModels
from phrasemill.text.custom.side_tokenizer import SideTokenizer


class SnapshotSpec(NamedTuple):
    """All that a snapshot takes from the catalog, as plain data that a message can carry."""

    settings: Settings
    filter: bytes  # As JSON.
    verdicts: list[StoredVerdict]
    label_names: list[str]
    has_both_trees: bool
    batches: list[StoredBatch]
    monolingual: list[MonolingualFile]  # In the target language.
    models: TokenizerModels

    @classmethod
    def of(cls, catalog: Transaction, corpora: Sequence[str] = ()) -> "SnapshotSpec":
        """Describe the table as if the workspace had only these corpora, or else all of it."""
        return cls(
            stored_settings(catalog),
            filters.in_use(catalog).model_dump_json().encode(),
            verdicts.stored_verdicts(catalog),
            manifest.label_names(catalog),
            manifest.has_both_trees(catalog),
            manifest.searchable(catalog, corpora),
            monolingual_files(catalog, 1, corpora),
            tokenizer_models.read(catalog),
        )


class Snapshot:
    """Reads the batches of a `SnapshotSpec`, by number. Threads may share it.

    A batch has only the pairs of the chosen corpora, and a position counts only those.
    """

    def __init__(self, spec: SnapshotSpec, store: Store, scratch_folder: Path) -> None:
        self.spec, self.store, self.scratch_folder = spec, store, scratch_folder
        self.settings = spec.settings
        self.batches = {batch.batch: batch for batch in spec.batches}

    @cached_property
    def filter(self) -> FilterModel:
        return parse_model(self.spec.filter)

    @cached_property
    def verdicts(self) -> Verdicts:
        return Verdicts.of(self.spec.verdicts, self.settings)

    def tokenizer(self, side: int) -> SideTokenizer:
        return SideTokenizer(self.settings, self.spec.models, side)

    def occurrence_counts(self) -> dict[int, int]:
        """Return the most occurrences that each batch can have, for those that have any."""
        return {batch.batch: batch.occurrences for batch in self.spec.batches if batch.occurrences}

    def sentences(self, batch: int, *, with_trees: bool = False) -> Text:
        return reading.sentences(self.store, self.batches[batch], with_trees=with_trees)

    def side_sentences(
        self, side: int, batches: Iterable[int], monolingual: Iterable[FileRef] = ()
    ) -> list[str]:
        """Return one side's tokenized sentences in some batches and files of monolingual text."""
        texts = map(self.sentences, batches)
        sentences = [sentence for text in texts for sentence in (text.source, text.target)[side]]
        for file in monolingual:
            given = read_parquet(self.store, file, [COLUMN])[0].to_pylist()
            sentences += self.tokenizer(side).tokenize_all(given)
        return sentences

    def aligned_text(self, batch: int) -> reading.AlignedText:
        return reading.aligned_text(self.store, self.batches[batch])

    def named_text(self, batch: int) -> reading.AlignedText:
        return reading.named_text(self.store, self.batches[batch])

    def occurrences(self, batch: int) -> tuple[Candidates, Shorts]:
        """Return a batch's occurrences and scores, with the workspace's numbers for labels."""
        stored, labels = self.batches[batch], self.spec.label_names
        return reading.occurrences(
            self.store, stored, has_rules=self.settings.has_rules, labels=labels
        )

    def target_columns(self, batch: int) -> dict[str, Array]:
        """Return the `target_id` of a batch's occurrences and, for rules, their `share`."""
        names = ["target_id", "share"] if self.settings.has_rules else ["target_id"]
        return reading.occurrence_columns(self.store, self.batches[batch], names)

    def sentences_at(self, positions: Iterable[int]) -> dict[int, tuple[str, str]]:
        """Return the tokenized source and target at each position."""
        in_files, files = {}, {}
        for position in positions:
            number, pair = divmod(position, 1 << PAIR_BITS)
            batch = self.batches[number]
            files[number] = batch.files[FileKind.TEXT]
            index = pair if batch.is_whole else int(batch.indexes()[pair])
            in_files[position] = number << PAIR_BITS | index
        pairs = text_files.read_pairs(self.store, files, in_files.values())
        return {position: pairs[in_file] for position, in_file in in_files.items()}
