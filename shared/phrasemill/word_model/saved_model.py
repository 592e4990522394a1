"""The file format of a saved model, which holds all that aligning needs as plain data."""

from typing import Any, NamedTuple

from phrasemill.errors import PhrasemillError
from phrasemill.ml.model_file import ModelFile
from phrasemill.numeric.sparse_counts import Counts
from phrasemill.settings import TOKENIZER_VERSION, Settings
from phrasemill.text.custom.models import NO_MODELS, TokenizerModels
from phrasemill.text.dictionary import Dictionary

# Raise this, and keep reading the old one, whenever a released model would be read differently.
# That includes the views of a word, their hashes and the rows in `layout.py`. Format 1 has version
# 1 of the tokenizer, and format 2 names its version among its settings.
MODEL_FORMAT = 2

_FILE = ModelFile(
    "model", MODEL_FORMAT, "Give a file that `align --save-model` wrote, or a workspace's folder."
)


class SavedModel(NamedTuple):
    """A trained word model, with the settings and the resources that it was trained with."""

    settings: Settings
    counts: Counts  # The HMM layer.
    dictionary: Dictionary
    models: TokenizerModels = NO_MODELS

    def to_bytes(self) -> bytes:
        parts = {"settings": self.settings._asdict(), "counts": self.counts.to_bytes()}
        models = {name: data for name, data in self.models._asdict().items() if data}
        return _FILE.encode(parts | {"wordbook": self.dictionary.to_bytes()} | models)

    @classmethod
    def from_bytes(cls, data: bytes, name: str) -> "SavedModel":
        """Read and validate a model file. Error messages call the file `name`."""
        model = _FILE.decode(data, name, cls._from_parts)
        if (version := model.settings.tokenizer) > TOKENIZER_VERSION:
            raise PhrasemillError(
                f"{name} has version {version} of the tokenizer, and this phrasemill has "
                f"{TOKENIZER_VERSION}. Upgrade phrasemill."
            )
        return model

    @classmethod
    def _from_parts(cls, parts: dict[str, Any]) -> "SavedModel":
        settings = Settings.from_dict(parts["settings"])
        counts = Counts.from_bytes(parts["counts"])
        dictionary = Dictionary.from_bytes(parts["wordbook"])
        if not counts.is_well_formed() or len(dictionary.terms) != len(dictionary.translations):
            raise ValueError("the parts do not fit together")
        models = TokenizerModels._make(parts.get(name, b"") for name in TokenizerModels._fields)
        return cls(settings, counts, dictionary, models)
