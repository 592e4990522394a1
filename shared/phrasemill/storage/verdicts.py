"""A workspace's verdicts. They are kept by text, so no change to a batch can touch them."""

from collections.abc import Iterable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array, Hashes, Ints
from phrasemill.storage import batches
from phrasemill.storage.database import Transaction, as_columns
from phrasemill.storage.metadata import stored_settings
from phrasemill.text.phrase_ids import EXACT_BITS, has_swapped_gaps, id_range, with_plain_gaps
from phrasemill.text.tokenizer import clean_text
from phrasemill.verdicts import Judgement, Verdict

# Entries are ordered by this before anything else. It is 0 with no verdict.
VERDICT_RANKS = {Verdict.PIN: 2, Verdict.ACCEPT: 1, Verdict.REJECT: -1}
VERDICT_NAMES: dict[int, Any] = {0: None} | {rank: v.value for v, rank in VERDICT_RANKS.items()}

_HALF = 32
_SOURCE_HALF, _TARGET_HALF = np.uint64(EXACT_BITS << _HALF), np.uint64(EXACT_BITS - 1)


class Verdicts(NamedTuple):
    """Holds all the verdicts in force, as columns.

    A key joins the halves of an entry's two ids that hash their spellings. Its last bit is 1 only
    for a rule whose gaps are swapped.
    """

    keys: Hashes  # Sorted.
    rank: Ints
    source: Array
    target: Array
    has_rules: bool

    @classmethod
    def read(cls, store: Transaction) -> "Verdicts":
        keys, source, target, verdict = store.columns("FROM verdicts ORDER BY key").values()
        ranks = np.array([VERDICT_RANKS[name] for name in verdict], np.int64)
        return cls(keys, ranks, source, target, batches.has_rules(store))

    def indexes_of(self, source_id: Hashes, target_id: Hashes) -> Ints:
        """Return the index of each entry's verdict, or -1 if it has none."""
        if not len(self.keys):
            return np.full(len(source_id), -1)
        keys = source_id & _SOURCE_HALF | target_id >> np.uint64(_HALF) & _TARGET_HALF
        keys |= target_id & np.uint64(self.has_rules)
        at = self.keys.searchsorted(keys).clip(max=len(self.keys) - 1)
        return np.where(self.keys[at] == keys, at, -1)

    def sql_condition(self) -> str:
        """Return the SQL condition that an occurrence's entry has a verdict."""
        source = f"(source_id & {_SOURCE_HALF}::UBIGINT)"
        target = f"((target_id >> {_HALF}) & {_TARGET_HALF}) | (target_id & {int(self.has_rules)})"
        return f"({source} | {target}) IN (SELECT key FROM verdicts)"

    def ranks(self, source_id: Hashes, target_id: Hashes) -> Ints:
        """Return each entry's verdict rank. See `VERDICT_RANKS`."""
        return np.append(self.rank, 0)[self.indexes_of(source_id, target_id)]

    def verdict_on(self, source: str, target: str) -> Any:
        """Return the name of the verdict on an entry, or None. Its text must be as it is stored."""
        key = np.uint64(_key(source, target, self.has_rules))
        return VERDICT_NAMES[int(self.rank[self.keys == key].sum())]

    def with_phrase(self, side: int, low_id: int) -> Ints:
        """Return the indexes of the verdicts on a phrase, whose range of ids starts at `low_id`."""
        if side:
            return np.flatnonzero(self.keys & _TARGET_HALF == low_id >> _HALF & _TARGET_HALF)
        return np.flatnonzero(self.keys & _SOURCE_HALF == low_id)


class _Row(NamedTuple):
    """A row of the table `verdicts`, without its key."""

    source: str
    target: str
    verdict: str


def record(store: Transaction, given: Iterable[Judgement]) -> int:
    """Store verdicts, and return the number of entries whose verdict has changed.

    Later verdicts overrule earlier ones. A source has only one pin, so a new pin turns the old one
    into an accept.
    """
    clean = partial(clean_text, tokenized=stored_settings(store).tokenized)
    has_rules = batches.has_rules(store)
    new = [_Row(clean(item.source), clean(item.target), item.verdict) for item in given]
    keys = [_key(row.source, row.target, has_rules) for row in new]
    same_sources = f"FROM verdicts WHERE key >> {_HALF} IN (SELECT unnest(?::UBIGINT[]))"
    sources = list({key >> _HALF for key in keys})
    before = {key: _Row._make(row) for key, *row in store.rows(same_sources, sources)}
    after = before.copy()
    pinned = {key >> _HALF: key for key, row in before.items() if row.verdict == Verdict.PIN}
    for key, row in zip(keys, new, strict=True):
        if row.verdict is Verdict.PIN:
            earlier = pinned.get(key >> _HALF, key)
            pinned[key >> _HALF] = key
            if earlier in after and after[earlier].verdict == Verdict.PIN:
                after[earlier] = after[earlier]._replace(verdict=Verdict.ACCEPT)
        after[key] = row
    after = {key: row for key, row in after.items() if row.verdict is not Verdict.CLEAR}
    store.execute(f"DELETE {same_sources}", sources)
    if after:
        columns = {"key": np.array(list(after), np.uint64), **as_columns(list(after.values()))}
        store.insert("verdicts", columns | {"verdict": list(map(str, columns["verdict"]))})
    old, now = ({key: row.verdict for key, row in rows.items()} for rows in (before, after))
    return sum(old.get(key) != now.get(key) for key in set(keys))


def read_all(store: Transaction) -> list[Judgement]:
    """Return all the verdicts in force, in order of their text."""
    rows = store.rows("SELECT source, target, verdict FROM verdicts ORDER BY ALL")
    return [Judgement(source=s, target=t, verdict=verdict) for s, t, verdict in rows]


def _key(source: str, target: str, has_rules: bool) -> int:
    """Return the key of the verdict on this text. `Verdicts` gives its layout."""
    is_swapped = has_rules and has_swapped_gaps(source) != has_swapped_gaps(target)
    low = [id_range(with_plain_gaps(text) if has_rules else text)[0] for text in (source, target)]
    return low[0] | low[1] >> _HALF & int(_TARGET_HALF) | is_swapped
