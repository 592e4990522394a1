"""Decides what becomes of each input that a command names, and stores those that are new."""

from collections.abc import Callable
from enum import StrEnum
from typing import NamedTuple

from phrasemill.errors import PhrasemillError
from phrasemill.formats.inputs import Input, Survey
from phrasemill_coordinator.store import corpora, ledger
from phrasemill_coordinator.store.database import Transaction


class Mode(StrEnum):
    NEW = "new"  # Skips content that is held already, and refuses a name that is in use.
    APPEND = "append"
    REPLACE = "replace"


class Offer(NamedTuple):
    source: Input
    survey: Survey
    corpus: str
    mode: Mode


def admit(store: Transaction, offers: list[Offer], tell: Callable[[str], None]) -> list[Offer]:
    """The offers to store. Raises, having changed nothing, if one must be refused."""
    if store.fact("unfinished") == _signature(offers):
        return []  # The same command again: appending a second time would not be resuming.
    held, used = corpora.digests(store), corpora.names(store)
    admitted = []
    for offer in offers:
        digest = offer.survey.digest
        if offer.mode is Mode.NEW and digest in held:
            tell(
                f"Skipped {offer.source.name}: the workspace already has these pairs, as corpus "
                f"{held[digest]!r}. (--append would count them again.)"
            )
        elif offer.mode is Mode.NEW and offer.corpus in used:
            raise PhrasemillError(
                f"The workspace already has a corpus named {offer.corpus!r}, with other content "
                f"than {offer.source.name}. Add --append to add to it, --replace to replace it, "
                "or --corpus NAME to keep both."
            )
        else:
            held.setdefault(digest, offer.corpus)
            admitted.append(offer)
    return admitted


def take(
    store: Transaction, offers: list[Offer], admitted: list[Offer], advance: Callable[[int], None]
) -> None:
    """Store the pairs together with all the work that they call for."""
    for corpus in sorted({offer.corpus for offer in admitted if offer.mode is Mode.REPLACE}):
        corpora.forget(store, corpus)
    for source, survey, corpus, _ in admitted:
        corpora.add(store, corpus, source.name, survey.digest, source.read(), advance)
    ledger.plan(store)
    store.set_fact("unfinished", _signature(offers))


def finish(store: Transaction) -> None:
    """From now on, the same command is a new one."""
    store.set_fact("unfinished", None)


def _signature(offers: list[Offer]) -> list[list[str]]:
    return [[offer.corpus, offer.survey.digest, offer.mode] for offer in offers]
