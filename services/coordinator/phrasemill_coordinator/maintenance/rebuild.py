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


def rebuilt_settings(stored: Settings, given: dict[str, Any]) -> tuple[Settings, bool]:
    """Return the settings after a rebuild, and whether it exchanges the two sides."""
    named: LanguagePair = given.get("pair", stored.pair)
    pair = named.with_variants_of(stored.pair)
    if is_swapped := pair == stored.pair[::-1] != stored.pair:
        stored = stored._replace(
            source_parser=stored.target_parser, target_parser=stored.source_parser
        )
    return stored.changed(given | {"pair": pair}), is_swapped


def copy_raw(old: Database, new: Transaction, configuration: Configuration) -> None:
    """Copy all that was given, judge each pair again, and plan the work."""
    settings = stored_settings(new)
    with old.transaction() as store, old.transaction() as second:
        _check(store, settings)
        was = stored_settings(store).pair
        swap = was != settings.pair and was == settings.pair[::-1]
        inputs = store.rows(
            "SELECT input, corpus, file, digest, upload FROM inputs WHERE admitted ORDER BY 1"
        )
        for number, corpus, file, digest, upload in inputs:
            copy = corpora.open_input(new, InputSpec(corpus, file, digest), upload)
            items = _as_given(store, second, number, by_line=digest is not None)
            content = hashlib.sha256()
            corpora.add(new, copy, _judged(items, file, settings, swap, content), settings)
            corpora.admit(new, copy, corpus)
            if digest:  # The file would now be understood differently, and must still be known.
                new.execute(
                    "UPDATE inputs SET digest = ? WHERE input = ?", content.hexdigest(), copy
                )
        for name, value in store.rows("FROM facts"):
            if name not in (metadata.SETTINGS, metadata.FILTER, *metadata.DERIVED):
                new.set_metadata(name, json.loads(value))
        filters.use(new, filters.of_kind(store, configuration.filter or filters.in_use(store).kind))
        judged = verdicts.every(store)
        verdicts.record(new, (one.swapped() if swap else one for one in judged))
        _copy_receipts(store, new)
        books = {name: dictionaries.read(store, name) for name in dictionaries.names(store)}
        dictionaries.change(new, books | changed_dictionaries(store, configuration))
        kept = chunkers.read(store)[:: -1 if swap else 1]
        chunkers.change(new, {**dict(enumerate(kept)), **configuration.chunkers})
    ledger.plan_passes(new)


def _copy_receipts(store: Transaction, new: Transaction) -> None:
    """Batches have been numbered afresh, so a post's pairs may now be in any."""
    if store.value("SELECT count(*) FROM receipts"):
        new.insert("receipts", store.columns("FROM receipts"))
        every = f'"batches":[0,{new.value("SELECT coalesce(max(batch), 0) FROM batches")}]}}'
        sql = "UPDATE receipts SET reply = regexp_replace(reply, ?, ?)"
        new.execute(sql, r'"batches":\[\d+,\d+\]\}$', every)


def _check(store: Transaction, settings: Settings) -> None:
    linked = store.value("SELECT min(corpus) FROM batches WHERE given_links")
    if linked and not settings.tokenized:
        raise UsageError(
            f"Corpus {linked!r} came with links between its own tokens, which --raw would cut "
            "differently. Keep --tokenized, or forget that corpus first."
        )


def _as_given(
    store: Transaction, second: Transaction, number: int, *, by_line: bool
) -> Iterator[Pair | Reject]:
    """In the file's order. The lines of posts are not one sequence, so their rejects come last."""
    pairs = f"SELECT {corpora.PAIR} FROM pairs WHERE input = ? ORDER BY batch, pair"
    rejects = "SELECT * EXCLUDE (input) FROM rejects WHERE input = ? ORDER BY line, rowid"
    streams: list[Iterator[Pair | Reject]] = [
        map(Pair._make, store.stream(pairs, number)),
        map(Reject._make, second.stream(rejects, number)),
    ]
    return heapq.merge(*streams, key=lambda item: item.line if by_line else 0)


def _judged(
    items: Iterator[Pair | Reject],
    file: str,
    settings: Settings,
    swap: bool,
    content: "hashlib._Hash",
) -> Iterator[Pair | Reject]:
    options = ReadOptions.from_settings(settings)
    for item in items:
        if isinstance(item, Reject) and not item.is_pair:
            yield item
            continue
        pair = item if isinstance(item, Pair) else Pair.from_reject(item)
        pair = pair.swap_sides() if swap else pair
        judged = check_pair(item.file if isinstance(item, Reject) else file, pair, options)
        if isinstance(judged, Pair):
            content.update(digest_line(judged))
        yield judged
