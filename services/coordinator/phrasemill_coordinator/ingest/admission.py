"""Decides what becomes of each input that a command names."""

from collections.abc import Callable, Sequence

from phrasemill.api.ingest.input_specs import InputSpec, Mode
from phrasemill.errors import ConflictError
from phrasemill.storage import corpus_names
from phrasemill.storage.database import Transaction
from phrasemill_coordinator.catalog import corpora

Tell = Callable[[str], None]


def choose(store: Transaction, offers: Sequence[InputSpec], tell: Tell) -> list[bool]:
    """Which offers to store. Raises if one must be refused."""
    held, sizes = corpus_names.digests(store), corpus_names.sizes(store)
    chosen: list[bool] = []
    first_file: dict[str, str] = {}
    for corpus, file, digest, mode in offers:
        holder = held.get(digest) if digest else None
        chosen.append(mode is not Mode.NEW or holder is None)
        if not chosen[-1]:
            tell(
                f"Skipped {file}: the workspace already has these pairs, as corpus {holder!r}. "
                "(--append would count them again.)"
            )
            continue
        if mode is Mode.NEW and corpus in sizes:
            raise ConflictError(
                f"The workspace already has a corpus named {corpus!r}, with other content than "
                f"{file}. Add --replace if this is a newer version of it, --append if these are "
                "further pairs, or --corpus NAME to keep the two apart."
            )
        if corpus in first_file:
            tell(f"{file} goes into corpus {corpus!r} with {first_file[corpus]}.")
        elif mode is Mode.REPLACE and corpus in sizes:
            tell(f"Replacing corpus {corpus!r}, and its {sizes[corpus]:,} pairs.")
        elif mode is Mode.REPLACE:
            twice = (
                f" Corpus {holder!r} has the same pairs, which now count twice." if holder else ""
            )
            tell(f"There is no corpus {corpus!r} to replace, so {file} is added.{twice}")
        first_file.setdefault(corpus, file)
        if digest:
            held.setdefault(digest, corpus)
    return chosen


def admit(store: Transaction, stored: Sequence[tuple[InputSpec, int]]) -> None:
    """Let offers count, in place of what they replace. Each comes with its input's number."""
    for corpus in sorted({offer.corpus for offer, _ in stored if offer.mode is Mode.REPLACE}):
        corpora.forget(store, corpus)
    for offer, number in stored:
        corpora.admit(store, number, offer.corpus)
