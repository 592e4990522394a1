"""The models that a coordinator publishes in Redis, and that its workers fetch.

A layer of the word model is the sum of some files in the store: a large base and ever smaller
changes. Redis has the list of them, so a worker reads only the parts that it has not seen. While
any worker cannot reach the store, Redis has copies of the files too.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from phrasemill.errors import StorageError, StoreUnavailableError
from phrasemill.numeric.serialization import deserialize, serialize
from phrasemill.numeric.sparse_counts import Counts
from phrasemill.runtime.broker import Broker, KeyExpiredError, key
from phrasemill.scoring.filter_models import FilterModel, parse_model
from phrasemill.storage.segments.word_counts import read_counts
from phrasemill.storage.store.base import Store
from phrasemill.storage.store.files import FileRef
from phrasemill.storage.store.locations import StoreAddress, reachable_store
from phrasemill.text.custom.models import NO_MODELS, TokenizerModels
from phrasemill.text.dictionary import Dictionary
from phrasemill.word_model.layout import prune_to_cap
from phrasemill.word_model.passes import Layer

WordModel = Mapping[Layer, Sequence[Counts]]
ModelFiles = Mapping[Layer, Sequence[tuple[FileRef, int]]]  # Each with its sign.

# A dictionary or a chunker takes a second to prepare, and coordinators may share a worker.
MAX_CACHED_OWNERS = 4
# The names in the Redis keys. The word model's own key holds its list of files.
_WORDS, _FILTER, _DICTIONARY, _CHUNKERS = "words", "filter", "dictionary", "chunkers"
_TOKENIZER_MODELS = "tokenizer-models"


class Resources(NamedTuple):
    """What the user has given, which stays the same for as long as an owner has its name."""

    dictionary: Dictionary = Dictionary()
    chunkers: Sequence[bytes] = (b"", b"")  # Each side's file, if it has one.
    tokenizer_models: TokenizerModels = NO_MODELS


class ModelPublisher:
    """The coordinator's writer of its word model, filter and resources to Redis.

    Set `filter`, `word_model` and `is_relayed`, and then call `publish`.
    """

    def __init__(
        self,
        broker: Broker,
        owner: str,
        store: tuple[Store, StoreAddress],
        filter_model: FilterModel,
        resources: Resources,
        cap: int,
    ) -> None:
        self._broker, self._owner, self._cap = broker, owner, cap
        self._store, self._address = store
        self.filter = filter_model
        self.word_model: ModelFiles = {}
        self.is_relayed = False
        self._resources = {
            key(_DICTIONARY, owner): resources.dictionary.to_bytes(),
            key(_CHUNKERS, owner): serialize(resources.chunkers),
            key(_TOKENIZER_MODELS, owner): serialize(resources.tokenizer_models),
        }
        self._published_filter: FilterModel | None = None
        self._published_words: tuple[ModelFiles, bool] | None = None
        self._copies: set[str] = set()  # The keys of the relayed files.

    def renew(self) -> None:
        """Keep what is published from expiring. If some is gone, `publish` will write it all."""
        fixed = [key(_FILTER, self._owner), key(_WORDS, self._owner)]
        if not self._broker.renew(keys := [*fixed, *self._resources, *self._copies]):
            self._broker.delete(keys)
            self._published_filter, self._published_words, self._copies = None, None, set()

    def publish(self) -> None:
        """Write whatever has changed."""
        if self._published_filter is None:
            for name, data in self._resources.items():
                self._broker.write(name, data)
        if self.filter is not self._published_filter:
            self._broker.write(key(_FILTER, self._owner), self.filter.model_dump_json().encode())
            self._published_filter = self.filter
        if (state := (self.word_model, self.is_relayed)) == self._published_words:
            return
        files = [file for parts in self.word_model.values() for file, _ in parts]
        copies = {key(_WORDS, self._owner, file.path): file for file in files if self.is_relayed}
        for name in copies.keys() - self._copies:
            self._broker.write(name, self._store.read(copies[name]))
            self._copies.add(name)
        listing = serialize([self._address, self._cap, self.word_model])
        self._broker.write(key(_WORDS, self._owner), listing)
        self._broker.delete(self._copies - copies.keys())
        self._copies, self._published_words = set(copies), state


class ModelReader:
    """A worker's reader of the published models, which keeps the word model's parts."""

    def __init__(self, broker: Broker) -> None:
        self._broker = broker
        self._parts: dict[tuple[str, int, int], Counts] = {}  # By path, sign and cap.

    def filter(self, owner: str) -> FilterModel:
        return parse_model(self._broker.read(key(_FILTER, owner)))

    def dictionary(self, owner: str) -> Dictionary:
        return Dictionary.from_bytes(self._broker.read(key(_DICTIONARY, owner)))

    def chunkers(self, owner: str) -> list[bytes]:
        return list(deserialize(self._broker.read(key(_CHUNKERS, owner))))

    def tokenizer_models(self, owner: str) -> TokenizerModels:
        return TokenizerModels(*deserialize(self._broker.read(key(_TOKENIZER_MODELS, owner))))

    def word_model(self, owner: str) -> WordModel:
        """Return the newest word model that this coordinator has published."""
        listing = self._broker.read(key(_WORDS, owner))
        while True:
            try:
                return self._fetch(owner, listing)
            except StorageError:  # A newer model may have replaced it.
                tried, listing = listing, self._broker.read(key(_WORDS, owner))
                if listing == tried:
                    raise

    def _fetch(self, owner: str, listing: bytes) -> WordModel:
        """Return the model that a listing names, reading the new parts and dropping the old."""
        address, cap, layers = deserialize(listing)
        wanted = {(f[0], sign, cap): FileRef(*f) for parts in layers.values() for f, sign in parts}
        self._parts = {name: part for name, part in self._parts.items() if name in wanted}
        for (path, sign, _), file in wanted.items():
            if (path, sign, cap) not in self._parts:
                part = prune_to_cap(self._read_part(owner, StoreAddress(*address), file), cap)
                self._parts[path, sign, cap] = part if sign > 0 else part.negated()
        return {
            Layer(layer): [self._parts[file[0], sign, cap] for file, sign in parts]
            for layer, parts in layers.items()
        }

    def _read_part(self, owner: str, address: StoreAddress, file: FileRef) -> Counts:
        """Read a part from the store or, failing that, its copy in Redis."""
        failure: StorageError = StoreUnavailableError("The worker cannot reach the store.")
        if store := reachable_store(address):
            try:
                return read_counts(store, file)
            except StorageError as error:
                failure = error
        with suppress(KeyExpiredError):
            return Counts.decompress(self._broker.read(key(_WORDS, owner, file.path)))
        raise failure
