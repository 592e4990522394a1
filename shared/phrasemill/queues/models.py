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
        self._published = self._staged = Counts.empty()
        self._delta_size = self._writes = 0

    def stage(self, model: Counts) -> None:
        """Choose the word model to publish next. No job may still need the one before."""
        self._staged = capped(model, self._cap)

    def publish(self) -> None:
        """Make sure that the server has the staged model, whatever it has lost or missed."""
        keys = [self.filter_model, *self.word_model]
        if not self.word_model or not self._broker.renew(keys):
            self._write_base()
        elif self._staged is not self._published:
            delta = self._staged.minus(self._published)
            # Past this point, a worker that joins reads more in deltas than in a new base.
            if self._delta_size + delta.size >= self._staged.size:
                self._write_base()
            else:
                self._write(delta)
                self._delta_size += delta.size

    def withdraw(self) -> None:
        self._broker.delete([self.filter_model, *self.word_model])

    def _write_base(self) -> None:
        self._broker.delete(self.word_model)
        self.word_model, self._delta_size = [], 0
        self._broker.write(self.filter_model, self._filter.model_dump_json().encode())
        self._write(self._staged)

    def _write(self, counts: Counts) -> None:
        self._writes += 1
        name = key("words", self._owner, self._writes)
        self._broker.write(name, counts.to_bytes())
        self.word_model, self._published = [*self.word_model, name], self._staged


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
