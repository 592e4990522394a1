"""Models on their way through Redis. The word model travels as a base and its deltas."""

from phrasemill.queues.broker import Broker, key
from phrasemill.scoring import FilterModel
from phrasemill.words.counts import Counts
from phrasemill.words.model import capped


class Publisher:
    """The coordinator's end. `word_model` and `filter_model` are the keys that jobs carry."""

    def __init__(self, broker: Broker, owner: str, filter_model: FilterModel, cap: int) -> None:
        self.word_model: list[str] = []
        self.filter_model = key("filter", owner)
        self._broker, self._owner, self._filter, self._cap = broker, owner, filter_model, cap
        self._published = Counts.empty()
        self._delta_size = self._writes = 0

    def publish(self, model: Counts, *, mostly_changed: bool) -> None:
        """Replace the published word model. No job may still need the one before."""
        model = capped(model, self._cap)
        delta = model if mostly_changed or not self.word_model else model.minus(self._published)
        self._published = model
        # Past this point, a worker that joins reads more in deltas than a new base would cost.
        if self._delta_size + delta.size >= model.size:
            self._write_base()
        else:
            self._delta_size += delta.size
            self._write(delta)

    def renew(self) -> None:
        """Keep the models from expiring, and publish them again if the server lost them."""
        if not self._broker.renew([self.filter_model, *self.word_model]):
            self._write_base()

    def withdraw(self) -> None:
        self._broker.delete([self.filter_model, *self.word_model])

    def _write_base(self) -> None:
        self._broker.delete(self.word_model)
        self.word_model, self._delta_size = [], 0
        self._write(self._published)
        self._broker.write(self.filter_model, self._filter.model_dump_json().encode())

    def _write(self, counts: Counts) -> None:
        # Listed first: if the write fails, `renew` finds the key missing and starts afresh.
        self._writes += 1
        self.word_model = [*self.word_model, key("words", self._owner, self._writes)]
        self._broker.write(self.word_model[-1], counts.to_bytes())


class WordModelCache:
    """A worker's end: the last model that it used, which the next is usually one delta from."""

    def __init__(self, broker: Broker) -> None:
        self._broker = broker
        self._keys: list[str] = []
        self._model = Counts.empty()

    def get(self, keys: list[str]) -> Counts:
        if keys[: len(self._keys)] != self._keys:
            self._keys, self._model = [], Counts.empty()
        for name in keys[len(self._keys) :]:
            part = Counts.from_bytes(self._broker.read(name))
            self._model = self._model.plus(part) if self._keys else part
            self._keys.append(name)
        return self._model
