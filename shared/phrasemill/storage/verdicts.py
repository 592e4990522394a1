"""A workspace's verdicts. They are kept by text, so no change to a batch can touch them."""

from collections.abc import Iterable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array, Hashes, Ints
from phrasemill.storage import batches
from phrasemill.storage.database import Transaction
from phrasemill.storage.metadata import stored_settings
from phrasemill.text.phrase_ids import EXACT_BITS, has_swapped_gaps, id_range, with_plain_gaps
from phrasemill.text.tokenizer import clean_text
from phrasemill.verdicts import Judgement, Verdict

# Entries are ordered by this before anything else. It is 0 with no verdict.
VERDICT_RANKS = {Verdict.PIN: 2, Verdict.ACCEPT: 1, Verdict.REJECT: -1}
VERDICTS: dict[int, Any] = {0: None} | {
    number: name.value for name, number in VERDICT_RANKS.items()
}

_HALF = 32
_SOURCE_HALF, _TARGET_HALF = np.uint64(EXACT_BITS << _HALF), np.uint64(EXACT_BITS - 1)


class Verdicts(NamedTuple):
    """A key is the halves of the two ids that hash their spellings.

    Its last bit is 1 only for a rule whose gaps change places.
    """

    keys: Hashes  # Sorted.
    rank: Ints
    source: Array
    target: Array
    has_rules: bool

    @classmethod
    def read(cls, store: Transaction) -> "Verdicts":
        keys, source, target, verdict = store.columns("FROM verdicts ORDER BY key").values()
        standing = np.array([VERDICT_RANKS[one] for one in verdict], np.int64)
        return cls(keys, standing, source, target, batches.has_rules(store))

    def places(self, source_id: Hashes, target_id: Hashes) -> Ints:
        """Of each entry's verdict, or -1."""
        if not len(self.keys):
            return np.full(len(source_id), -1)
        keys = source_id & _SOURCE_HALF | target_id >> np.uint64(_HALF) & _TARGET_HALF
        keys |= target_id & np.uint64(self.has_rules)
        at = self.keys.searchsorted(keys).clip(max=len(self.keys) - 1)
        return np.where(self.keys[at] == keys, at, -1)

    def condition(self) -> str:
        """That an occurrence has a verdict."""
        halves = (
            f"(source_id & {_SOURCE_HALF}::UBIGINT) | ((target_id >> {_HALF}) & {_TARGET_HALF})"
        )
        return f"({halves} | (target_id & {int(self.has_rules)})) IN (SELECT key FROM verdicts)"

    def ranks(self, source_id: Hashes, target_id: Hashes) -> Ints:
        return np.append(self.rank, 0)[self.places(source_id, target_id)]

    def on(self, source: str, target: str) -> Any:
        """The name of the verdict on a text as a workspace has it, or None."""
        key = np.uint64(_key(source, target, self.has_rules))
        return VERDICTS[int(self.rank[self.keys == key].sum())]

    def about(self, side: int, low_id: int) -> Ints:
        """The places of those that have, on this side, the spelling whose ids start there."""
        if side:
            return np.flatnonzero(self.keys & _TARGET_HALF == low_id >> _HALF & _TARGET_HALF)
        return np.flatnonzero(self.keys & _SOURCE_HALF == low_id)


def record(store: Transaction, given: Iterable[Judgement]) -> int:
    """Later ones overrule earlier. Returns how many entries' verdicts have changed."""
    clean = partial(clean_text, tokenized=stored_settings(store).tokenized)
    has_rules = batches.has_rules(store)
    new = [(clean(one.source), clean(one.target), one.verdict) for one in given]
    keys = [_key(source, target, has_rules) for source, target, _ in new]
    theirs = f"FROM verdicts WHERE key >> {_HALF} IN (SELECT unnest(?::UBIGINT[]))"
    sources = list({key >> _HALF for key in keys})
    before = {key: tuple(row) for key, *row in store.rows(theirs, sources)}
    after = before.copy()
    pinned = {key >> _HALF: key for key, row in before.items() if row[2] == Verdict.PIN}
    for key, row in zip(keys, new, strict=True):
        if row[2] is Verdict.PIN:
            earlier, pinned[key >> _HALF] = pinned.get(key >> _HALF, key), key
            if earlier in after and after[earlier][2] == Verdict.PIN:
                after[earlier] = (*after[earlier][:2], Verdict.ACCEPT)
        after[key] = row
    after = {key: row for key, row in after.items() if row[2] is not Verdict.CLEAR}
    store.execute(f"DELETE {theirs}", sources)
    if after:
        source, target, verdict = zip(*after.values(), strict=True)
        columns = {"source": source, "target": target, "verdict": list(map(str, verdict))}
        store.insert("verdicts", {"key": np.array(list(after), np.uint64), **columns})
    return sum(before.get(key, ())[2:] != after.get(key, ())[2:] for key in set(keys))


def every(store: Transaction) -> list[Judgement]:
    rows = store.rows("SELECT source, target, verdict FROM verdicts ORDER BY ALL")
    return [Judgement(source=s, target=t, verdict=verdict) for s, t, verdict in rows]


def _key(source: str, target: str, has_rules: bool) -> int:
    is_swapped = has_rules and has_swapped_gaps(source) != has_swapped_gaps(target)
    low = [id_range(with_plain_gaps(text) if has_rules else text)[0] for text in (source, target)]
    return low[0] | low[1] >> _HALF & int(_TARGET_HALF) | is_swapped
