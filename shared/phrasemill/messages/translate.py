"""The translator's jobs."""

from typing import Any, ClassVar

from phrasemill.api.translations import TranslationOptions
from phrasemill.numeric.arrays import Doubles, Ints
from phrasemill.runtime.message import UNSENT, Attempt, Message
from phrasemill.runtime.worker_kinds import TRANSLATOR
from phrasemill.settings import TranslationMethod
from phrasemill.storage.store.locations import StoreAddress

Weights = dict[str, float]  # By feature. One that is left out has its default.


class TranslatorRequest(Message):
    """The base of the translator's requests."""

    recipient = TRANSLATOR

    attempt: Attempt = UNSENT
    store: StoreAddress | None = None
    snapshot: bytes  # A `SnapshotSpec`, serialized, which a translator reads only if it is new.
    text_bytes: int  # Of all the snapshot's pairs, which a translator may have to read first.
    method: TranslationMethod
    weights: dict[TranslationMethod, Weights]

    @property
    def input_bytes(self) -> int:
        return self.text_bytes


class Translated(Message):
    attempt: Attempt = UNSENT
    translations: dict[str, Any]  # The fields of `Translations`.


class Translate(TranslatorRequest):
    reply: ClassVar[type[Translated]] = Translated

    sentences: list[str]
    nbest: int
    parts: bool
    html: bool

    @property
    def options(self) -> TranslationOptions:
        return TranslationOptions.model_validate(self, from_attributes=True)


class NBestListed(Message):
    """A list of translations for each pair, which is empty if the pair is of no use for tuning."""

    attempt: Attempt = UNSENT
    sizes: Ints
    rows: Doubles  # Flattened: each translation's features, and then its statistics for BLEU.
    refusal: str = ""  # Why there are no lists, if the method cannot be tuned on this workspace.


class ListNBest(TranslatorRequest):
    reply: ClassVar[type[NBestListed]] = NBestListed

    pairs: list[tuple[str, str]]
