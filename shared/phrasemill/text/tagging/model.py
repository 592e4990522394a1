"""A trained tagger as plain data, and the files of segmenters and of taggers of names."""

from typing import Any, NamedTuple

from phrasemill.ml.crf_weights import CrfWeights
from phrasemill.ml.model_file import ModelFile
from phrasemill.text.tagging.feature_sets import TaggerFeatures
from phrasemill.text.tagging.states import state_names, types_of

# Raise these, and keep reading the old ones, whenever a released model would be read differently.
# That includes the folding of characters, the attributes and the templates.
SEGMENTER_FILE = ModelFile("segmenter", 1, "Give a file that `phrasemill train segmenter` wrote.")
NER_FILE = ModelFile("tagger", 1, "Give a file that `phrasemill train ner` wrote.")

_MAX_VALUE = 1 << 16


class TaggerOptions(NamedTuple):
    """What a tagger is for, and how it reads text."""

    features: TaggerFeatures
    language: str  # Empty if it was not named in training.
    sample: str  # Some words of the training text, which show its language.
    is_chinese: bool
    has_rules: bool = False  # For a segmenter: those for numbers, dates and foreign words.

    @property
    def known_language(self) -> str:
        """Return the language that was named or recognized in training, which may be empty."""
        return self.language or ("zh" if self.is_chinese else "")

    @property
    def uses_jieba(self) -> bool:
        return self.is_chinese and self.features is TaggerFeatures.DEFAULT


class TaggerModel(NamedTuple):
    """A tagger's options, weights and word lists. The fields' names are keys of the saved file."""

    options: TaggerOptions
    weights: CrfWeights
    lists: dict[str, dict[str, int]]  # By name. Each word has a positive number.

    @property
    def file(self) -> ModelFile:
        return NER_FILE if types_of(self.weights.names) else SEGMENTER_FILE

    def to_bytes(self) -> bytes:
        parts = {"options": self.options._asdict(), "weights": self.weights.to_parts()}
        return self.file.encode(parts | {"lists": self.lists})

    @classmethod
    def from_bytes(cls, file: ModelFile, data: bytes, name: str = "The model") -> "TaggerModel":
        """Read a saved model of one kind. Errors call it by `name`."""
        return file.decode(data, name, lambda fields: cls._from_fields(file, fields))

    @classmethod
    def _from_fields(cls, file: ModelFile, fields: dict[str, Any]) -> "TaggerModel":
        options = TaggerOptions(**fields["options"])
        options = options._replace(features=TaggerFeatures(options.features))
        model = cls(options, CrfWeights.from_parts(*fields["weights"]), dict(fields["lists"]))
        items = (item for words in model.lists.values() for item in words.items())
        is_usable = all(isinstance(word, str) and 0 < value < _MAX_VALUE for word, value in items)
        states = model.weights.names
        if not is_usable or model.file != file or states != state_names(types_of(states)):
            raise ValueError("the parts do not fit together")
        return model
