"""The models that a coordinator publishes in Redis, and that its workers fetch.

A layer of the word model travels as parts whose sum it is: a large base and ever smaller changes. A
manifest lists their keys, so a worker fetches only the parts that it has not seen.
"""

import json
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from phrasemill.numeric.serialization import deserialize, serialize
from phrasemill.numeric.sparse_counts import Counts
from phrasemill.runtime.broker import Broker, KeyExpiredError, key
from phrasemill.scoring.filter_models import FilterModel, parse_model
from phrasemill.text.dictionary import Dictionary
from phrasemill.word_model.layout import prune_to_cap
from phrasemill.word_model.passes import Layer

WordModel = Mapping[Layer, Sequence[Counts]]

# A dictionary or a chunker takes a second to prepare, and coordinators may share a worker.
MAX_CACHED_OWNERS = 4
# The names in the Redis keys. The word model's own key holds its manifest.
_WORDS, _FILTER, _DICTIONARY, _CHUNKERS = "words", "filter", "dictionary", "chunkers"


class Resources(NamedTuple):
    """The dictionary and the chunkers, which stay the same for as long as an owner has its name."""

    dictionary: Dictionary = Dictionary()
    chunkers: Sequence[bytes] = (b"", b"")  # Each side's file, if it has one.


class ModelPublisher:
    """The coordinator's writer of its word model, filter and resources to Redis."""

    def __init__(
        self, broker: Broker, owner: str, filter_model: FilterModel, resources: Resources, cap: int
    ) -> None:
        self._broker, self._owner, self._cap = broker, owner, cap
        self.filter = filter_model  # It may be replaced.
        self._published_filter: FilterModel | None = None
        self._resources = {
            key(_DICTIONARY, owner): resources.dictionary.to_bytes(),
            key(_CHUNKERS, owner): serialize(resources.chunkers),
        }
        self._parts: dict[str, Counts] = {}  # What the server should have, by key.
        self._manifest: str | None = None
        self._writes = 0

    def publish(self, model: WordModel) -> None:
        """Make the server have this model, whatever it has lost or missed."""
        if not self._broker.renew(self._keys()):
            self._broker.delete(self._keys())
            self._parts, self._manifest, self._published_filter = {}, None, None
            for name, data in self._resources.items():
                self._broker.write(name, data)
        if self.filter is not self._published_filter:
            self._broker.write(key(_FILTER, self._owner), self.filter.model_dump_json().encode())
            self._published_filter = self.filter
        keys = {layer: list(map(self._publish_part, parts)) for layer, parts in model.items()}
        if (manifest := json.dumps(keys)) != self._manifest:
            self._broker.write(key(_WORDS, self._owner), manifest.encode())
            self._manifest = manifest
            unused = set(self._parts).difference(*keys.values())
            self._parts = {name: part for name, part in self._parts.items() if name not in unused}
            self._broker.delete(unused)

    def _keys(self) -> list[str]:
        fixed = [key(_FILTER, self._owner), key(_WORDS, self._owner)]
        return [*fixed, *self._resources, *self._parts]

    def _publish_part(self, part: Counts) -> str:
        """Write a part of the word model unless it is there already, and return its key."""
        for name, published in self._parts.items():
            if published is part:
                return name
        self._writes += 1
        name = key(_WORDS, self._owner, self._writes)
        self._broker.write(name, prune_to_cap(part, self._cap).to_bytes())
        self._parts[name] = part
        return name


class ModelReader:
    """A worker's reader of the published models, which keeps the word model's parts."""

    def __init__(self, broker: Broker) -> None:
        self._broker = broker
        self._parts: dict[str, Counts] = {}

    def filter(self, owner: str) -> FilterModel:
        return parse_model(self._broker.read(key(_FILTER, owner)))

    def dictionary(self, owner: str) -> Dictionary:
        return Dictionary.from_bytes(self._broker.read(key(_DICTIONARY, owner)))

    def chunkers(self, owner: str) -> list[bytes]:
        return list(deserialize(self._broker.read(key(_CHUNKERS, owner))))

    def word_model(self, owner: str) -> WordModel:
        """Return the newest word model that this coordinator has published."""
        manifest = self._broker.read(key(_WORDS, owner))
        while True:
            try:
                return self._fetch(json.loads(manifest))
            except KeyExpiredError:  # A newer model has replaced it, or the server has lost it.
                tried, manifest = manifest, self._broker.read(key(_WORDS, owner))
                if manifest == tried:
                    raise

    def _fetch(self, keys: dict[str, list[str]]) -> WordModel:
        """Return the model that a manifest lists, fetching the new parts and dropping the old."""
        wanted = [name for names in keys.values() for name in names]
        self._parts = {name: part for name, part in self._parts.items() if name in wanted}
        for name in wanted:
            if name not in self._parts:
                self._parts[name] = Counts.from_bytes(self._broker.read(name))
        return {Layer(layer): [self._parts[name] for name in keys[layer]] for layer in keys}
