"""A workspace's verdicts. They are kept by text, so no change to a batch can touch them."""

import time
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array, Hashes, Ints
from phrasemill.settings import Settings
from phrasemill.storage.database import Transaction, sql_in
from phrasemill.storage.metadata import stored_settings
from phrasemill.text.folding import Folding
from phrasemill.text.phrase_ids import EXACT_BITS, has_swapped_gaps, id_range, with_plain_gaps
from phrasemill.text.tokenizer import clean_text
from phrasemill.verdicts import Judgement, Verdict

# Entries are ordered by this before anything else. It is 0 with no verdict.
VERDICT_RANKS = {Verdict.PIN: 2, Verdict.ACCEPT: 1, Verdict.REJECT: -1}
VERDICT_NAMES: dict[int, Any] = {0: None} | {rank: v.value for v, rank in VERDICT_RANKS.items()}

_COLUMNS = "source_key, target_key, source, target, verdict"
_BY_KEY = "source_key = ? AND target_key = ?"
_HALF = 32
_SOURCE_HALF, _TARGET_HALF = np.uint64(EXACT_BITS << _HALF), np.uint64(EXACT_BITS - 1)


class StoredVerdict(NamedTuple):
    """A verdict in force. `Verdicts` gives the layout of its key."""

    key: int
    source: str
    target: str
    verdict: str


class Verdicts(NamedTuple):
    """Holds all the verdicts in force, as columns.

    A key joins the halves of an entry's two ids that hash their spellings. Its last bit is 1 only
    for a rule whose gaps are swapped.
    """

    keys: Hashes  # Sorted.
    rank: Ints
    source: Array
    target: Array
    settings: Settings

    @classmethod
    def of(cls, stored: Sequence[StoredVerdict], settings: Settings) -> "Verdicts":
        """Make columns of what `stored_verdicts` gave."""
        keys = np.array([row.key for row in stored], np.uint64)
        ranks = np.array([VERDICT_RANKS[Verdict(row.verdict)] for row in stored], np.int64)
        source, target = np.array([row[1:3] for row in stored], object).reshape(-1, 2).T
        return cls(keys, ranks, source, target, settings)

    @classmethod
    def read(cls, catalog: Transaction) -> "Verdicts":
        return cls.of(stored_verdicts(catalog), stored_settings(catalog))

    def indexes_of(self, source_id: Hashes, target_id: Hashes) -> Ints:
        """Return the index of each entry's verdict, or -1 if it has none."""
        if not len(self.keys):
            return np.full(len(source_id), -1)
        keys = source_id & _SOURCE_HALF | target_id >> np.uint64(_HALF) & _TARGET_HALF
        keys |= target_id & np.uint64(self.settings.has_rules)
        at = self.keys.searchsorted(keys).clip(max=len(self.keys) - 1)
        return np.where(self.keys[at] == keys, at, -1)

    def ranks(self, source_id: Hashes, target_id: Hashes) -> Ints:
        """Return each entry's verdict rank. See `VERDICT_RANKS`."""
        return np.append(self.rank, 0)[self.indexes_of(source_id, target_id)]

    def verdict_on(self, source: str, target: str) -> Any:
        """Return the name of the verdict on an entry, or None. Its text must be as it is stored."""
        key = np.uint64(_key(source, target, self.settings))
        return VERDICT_NAMES[int(self.rank[self.keys == key].sum())]

    def with_phrase(self, side: int, low_id: int) -> Ints:
        """Return the indexes of the verdicts on a phrase, whose range of ids starts at `low_id`."""
        if side:
            return np.flatnonzero(self.keys & _TARGET_HALF == low_id >> _HALF & _TARGET_HALF)
        return np.flatnonzero(self.keys & _SOURCE_HALF == low_id)


def stored_verdicts(catalog: Transaction, condition: str = "true") -> list[StoredVerdict]:
    """Return the verdicts in force that meet an SQL condition, in order of their keys."""
    sql = f"SELECT {_COLUMNS} FROM verdicts WHERE {condition} ORDER BY source_key, target_key"
    return [StoredVerdict(s << _HALF | t, *rest) for s, t, *rest in catalog.rows(sql)]


def record(catalog: Transaction, given: Iterable[Judgement], *, is_new: bool = True) -> int:
    """Store verdicts, and return the number of entries whose verdict has changed.

    Later verdicts overrule earlier ones. A source has only one pin, so a new pin turns the old one
    into an accept. Verdicts that are only being copied get no date, and no place in the history.
    """
    settings = stored_settings(catalog)
    clean = partial(clean_text, tokenized=settings.tokenized)
    texts = ((clean(item.source), clean(item.target), item.verdict) for item in given)
    new = [StoredVerdict(_key(s, t, settings), s, t, verdict) for s, t, verdict in texts]
    same_sources = sql_in("source_key", {row.key >> _HALF for row in new})
    before = {row.key: row for row in stored_verdicts(catalog, same_sources)}
    after = before.copy()
    pinned = {key >> _HALF: key for key, row in before.items() if row.verdict == Verdict.PIN}
    for row in new:
        if row.verdict is Verdict.PIN:
            earlier = pinned.get(row.key >> _HALF, row.key)
            pinned[row.key >> _HALF] = row.key
            if earlier in after and after[earlier].verdict == Verdict.PIN:
                after[earlier] = after[earlier]._replace(verdict=Verdict.ACCEPT)
        after[row.key] = row
    changed = set()
    for key, row in after.items():
        old = before.get(key, row._replace(verdict=Verdict.CLEAR))
        if row != old:
            _write(catalog, row, time.time() if is_new else None)
        if row.verdict != old.verdict:
            changed.add(key)
    return len(changed.intersection(row.key for row in new))


def record_again(catalog: Transaction, *, is_swapped: bool) -> None:
    """Store the verdicts again under new settings, each with its author and date."""
    if is_swapped:
        for table in ("verdicts", "verdict_history"):
            catalog.execute(f"UPDATE {table} SET source = target, target = source")
    rows = catalog.rows("SELECT source, target, verdict, author, given FROM verdicts ORDER BY 1, 2")
    catalog.execute("DELETE FROM verdicts")
    record(
        catalog, (Judgement(source=s, target=t, verdict=v) for s, t, v, *_ in rows), is_new=False
    )
    settings = stored_settings(catalog)
    for source, target, _, *origin in rows:
        sides = (clean_text(side, tokenized=settings.tokenized) for side in (source, target))
        keys = divmod(_key(next(sides), next(sides), settings), 1 << _HALF)
        catalog.execute(
            f"UPDATE verdicts SET author = ?, given = ? WHERE {_BY_KEY}", *origin, *keys
        )


def read_all(catalog: Transaction) -> list[Judgement]:
    """Return all the verdicts in force, in order of their text."""
    return as_judgements(stored_verdicts(catalog))


def as_judgements(stored: Iterable[StoredVerdict]) -> list[Judgement]:
    """Return stored verdicts as they are shown, in order of their text."""
    rows = sorted(row[1:] for row in stored)
    return [Judgement(source=s, target=t, verdict=Verdict(verdict)) for s, t, verdict in rows]


def _write(catalog: Transaction, row: StoredVerdict, given: float | None) -> None:
    """Put a verdict in force or clear it, and add it to the history if it has a date."""
    keys = divmod(row.key, 1 << _HALF)
    catalog.execute(f"DELETE FROM verdicts WHERE {_BY_KEY}", *keys)
    if row.verdict != Verdict.CLEAR:
        catalog.insert("verdicts", f"{_COLUMNS}, given", [(*keys, *row[1:], given)])
    if given:
        catalog.insert("verdict_history", "source, target, verdict, given", [(*row[1:], given)])


def _key(source: str, target: str, settings: Settings) -> int:
    """Return the key of the verdict on this text. `Verdicts` gives its layout."""
    is_swapped = settings.has_rules and has_swapped_gaps(source) != has_swapped_gaps(target)
    texts = map(with_plain_gaps, (source, target)) if settings.has_rules else (source, target)
    low = [first for first, _ in map(id_range, texts, Folding.by_side(settings))]
    return low[0] | low[1] >> _HALF & int(_TARGET_HALF) | is_swapped
