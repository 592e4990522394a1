"""Makes a workspace's database afresh from its raw pairs, under other settings."""

import hashlib
import heapq
import json
from collections.abc import Iterator
from typing import Any

from phrasemill.api.configuration import Configuration
from phrasemill.api.ingest.input_specs import InputSpec
from phrasemill.errors import UsageError
from phrasemill.formats.pairs import Pair, ReadOptions, Reject, check_pair
from phrasemill.formats.validation import digest_line
from phrasemill.languages import LanguagePair
from phrasemill.settings import Settings
from phrasemill.storage import metadata, verdicts
from phrasemill.storage.database import Database, Transaction
from phrasemill.storage.metadata import stored_settings
from phrasemill.storage.resources import chunkers, dictionaries, filters
from phrasemill_coordinator.catalog import corpora, ledger
from phrasemill_coordinator.catalog.configure import changed_dictionaries

Items = Iterator[Pair | Reject]


def rebuilt_settings(stored: Settings, given: dict[str, Any]) -> tuple[Settings, bool]:
    """Return the settings after a rebuild, and whether it exchanges the two sides."""
    named: LanguagePair = given.get("pair", stored.pair)
    pair = named.with_variants_of(stored.pair)
    if is_swapped := _is_reverse(pair, stored.pair):
        source_parser, target_parser = stored.target_parser, stored.source_parser
        stored = stored._replace(source_parser=source_parser, target_parser=target_parser)
    return stored.with_changes(given | {"pair": pair}), is_swapped


def copy_raw(old: Database, configuration: Configuration, new: Transaction) -> None:
    """Copy all that the user gave to a new database, check each pair again, and plan the tasks."""
    settings = stored_settings(new)
    with old.transaction() as store, old.transaction() as reject_store:
        _check_given_links(store, settings)
        is_swapped = _is_reverse(settings.pair, stored_settings(store).pair)
        sql = "SELECT input, corpus, file, digest, upload FROM inputs WHERE admitted ORDER BY 1"
        for number, corpus, file, digest, upload in store.rows(sql):
            copy = corpora.open_input(new, InputSpec(corpus, file, digest), upload)
            items = _original_items(store, reject_store, number, by_line=digest is not None)
            hasher = hashlib.sha256()
            corpora.add(new, copy, _recheck(items, file, settings, is_swapped, hasher), settings)
            corpora.admit(new, copy, corpus)
            if digest:  # The file would now be understood differently, and must still be known.
                update = "UPDATE inputs SET digest = ? WHERE input = ?"
                new.execute(update, hasher.hexdigest(), copy)
        for name, value in store.rows("FROM facts"):
            if name not in (metadata.SETTINGS, metadata.FILTER, *metadata.DERIVED):
                new.set_metadata(name, json.loads(value))
        filters.use(new, filters.of_kind(store, configuration.filter or filters.in_use(store).kind))
        verdicts.record(
            new, (v.swap_sides() if is_swapped else v for v in verdicts.read_all(store))
        )
        _copy_receipts(store, new)
        kept = {name: dictionaries.read(store, name) for name in dictionaries.names(store)}
        dictionaries.apply_changes(new, kept | changed_dictionaries(store, configuration))
        by_side = reversed(chunkers.read(store)) if is_swapped else chunkers.read(store)
        chunkers.apply_changes(new, {**dict(enumerate(by_side)), **configuration.chunkers})
    ledger.plan_passes(new)


def _is_reverse(pair: LanguagePair, other: LanguagePair) -> bool:
    """Return whether two language pairs differ only by having their sides exchanged."""
    return pair != other and (pair.target, pair.source) == other


def _copy_receipts(store: Transaction, new: Transaction) -> None:
    """Copy the receipts, with each one's range of batches widened to all of them.

    The batches have been numbered afresh, so a post's pairs may now be in any.
    """
    if store.value("SELECT count(*) FROM receipts"):
        new.insert("receipts", store.columns("FROM receipts"))
        all_batches = f'"batches":[0,{new.value("SELECT coalesce(max(batch), 0) FROM batches")}]}}'
        sql = "UPDATE receipts SET reply = regexp_replace(reply, ?, ?)"
        new.execute(sql, r'"batches":\[\d+,\d+\]\}$', all_batches)


def _check_given_links(store: Transaction, settings: Settings) -> None:
    """Refuse to tokenize a workspace again if it has links between its own tokens."""
    linked = store.value("SELECT min(corpus) FROM batches WHERE given_links")
    if linked and not settings.tokenized:
        raise UsageError(
            f"Corpus {linked!r} came with links between its own tokens, which --raw would split "
            "differently. Keep --tokenized, or forget that corpus first."
        )


def _original_items(
    store: Transaction, reject_store: Transaction, number: int, *, by_line: bool
) -> Items:
    """Stream an input's pairs and rejects, in the file's order if `by_line`.

    The lines of posts are not one sequence, so their rejects come last. Each of the two streams
    needs a transaction of its own.
    """
    sql = f"SELECT {corpora.PAIR_COLUMNS} FROM pairs WHERE input = ? ORDER BY batch, pair"
    pairs: Items = map(Pair._make, store.stream(sql, number))
    sql = "SELECT * EXCLUDE (input) FROM rejects WHERE input = ? ORDER BY line, rowid"
    rejects: Items = map(Reject._make, reject_store.stream(sql, number))
    return heapq.merge(pairs, rejects, key=lambda item: item.line if by_line else 0)


def _recheck(
    items: Items, file: str, settings: Settings, is_swapped: bool, hasher: "hashlib._Hash"
) -> Items:
    """Yield each item as the new settings accept or reject it, and hash the accepted pairs."""
    options = ReadOptions.from_settings(settings)
    for item in items:
        if isinstance(item, Reject) and not item.is_pair:
            yield item
            continue
        pair = item if isinstance(item, Pair) else Pair.from_reject(item)
        pair = pair.swap_sides() if is_swapped else pair
        checked = check_pair(item.file if isinstance(item, Reject) else file, pair, options)
        if isinstance(checked, Pair):
            hasher.update(digest_line(checked))
        yield checked
