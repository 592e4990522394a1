"""What the miner's training scripts take from the reference data: pairs, models and vectors."""

import gzip
import hashlib
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from phrasemill.encoder.encoder import Encoder
from phrasemill.formats.dictionaries import read_dictionaries
from phrasemill.languages import LanguagePair
from phrasemill.numeric.arrays import Floats
from phrasemill.settings import RECOMMENDED_ENCODER
from phrasemill.system.cores import cores
from phrasemill.text.dictionary import Dictionary
from phrasemill.word_model.saved_model import SavedModel
from phrasemill_aligner.standalone.training import train_on_pairs
from phrasemill_miner.embeddings import sentence_encoder, sentence_vectors

Pairs = list[tuple[str, str]]


class Reference:
    """The reference data, with a folder that keeps what is slow to make from it."""

    def __init__(self, data: Path, cache: Path | None) -> None:
        self.data, self._temporary = data, TemporaryDirectory()
        self._cache = cache or Path(self._temporary.name)
        self._cache.mkdir(exist_ok=True)

    def lines(self, name: str) -> list[str]:
        data = (self.data / name).read_bytes()
        return (gzip.decompress(data) if name.endswith(".gz") else data).decode().split("\n")[:-1]

    def pairs(self, name: str) -> Pairs:
        return [(cells[0], cells[1]) for cells in (line.split("\t") for line in self.lines(name))]

    def model(self, pairs: Pairs, languages: LanguagePair) -> SavedModel:
        if not (path := self._path(pairs, "model")).exists():
            path.write_bytes(train_on_pairs(pairs, languages).to_bytes())
        return SavedModel.from_bytes(path.read_bytes(), str(path))

    def vectors(self, sentences: Sequence[str], language: str) -> Floats:
        if not (path := self._path(sentences, "npy")).exists():
            np.save(path, sentence_vectors(sentences, language, self._encoder, cores()))
        vectors: Floats = np.load(path)
        return vectors

    @cached_property
    def cedict(self) -> Dictionary:
        path, pair = self.data / "dictionaries/cedict_ts.u8.gz", LanguagePair("zh", "en")
        return Dictionary.merge(read_dictionaries([path], [], None, print, pair).values())

    @cached_property
    def _encoder(self) -> Encoder:
        return sentence_encoder(RECOMMENDED_ENCODER, print)

    def _path(self, content: object, extension: str) -> Path:
        return (
            self._cache / f"{hashlib.sha256(repr(content).encode()).hexdigest()[:16]}.{extension}"
        )
