"""Decides what becomes of each input that a command names."""

from collections.abc import Sequence

from phrasemill.api.ingest.input_specs import InputSpec, Mode
from phrasemill.api.reporter import Notify
from phrasemill.errors import ConflictError
from phrasemill.plurals import counted
from phrasemill.storage import corpus_names
from phrasemill.storage.database import Transaction
from phrasemill_coordinator.catalog.inputs import corpora


def choose(
    catalog: Transaction, specs: Sequence[InputSpec], notify: Notify, items: str = "pairs"
) -> list[bool]:
    """Return for each spec whether its input is to be stored. Raise if one must be refused."""
    holders, sizes = corpus_names.digests(catalog), corpus_names.sizes(catalog)
    chosen: list[bool] = []
    first_file: dict[str, str] = {}
    for corpus, file, digest, mode in specs:
        holder = holders.get(digest) if digest else None
        chosen.append(mode is not Mode.NEW or holder is None)
        if not chosen[-1]:
            notify(
                f"Skipped {file}: the workspace already has these {items}, as corpus {holder!r}. "
                "(--append would count them again.)"
            )
            continue
        if mode is Mode.NEW and corpus in sizes:
            raise ConflictError(
                f"The workspace already has a corpus named {corpus!r}, with other content than "
                f"{file}. Add --replace if this is a newer version of it, --append if these are "
                f"further {items}, or --corpus NAME to keep the two apart."
            )
        if corpus in first_file:
            notify(f"{file} goes into corpus {corpus!r} with {first_file[corpus]}.")
        elif mode is Mode.REPLACE and corpus in sizes:
            content = f", and its {counted(sizes[corpus], 'pair')}" if sizes[corpus] else ""
            notify(f"Replacing corpus {corpus!r}{content}.")
        elif mode is Mode.REPLACE:
            message = f"There is no corpus {corpus!r} to replace, so {file} is added."
            if holder:
                message += f" Corpus {holder!r} has the same {items}, which now count twice."
            notify(message)
        first_file.setdefault(corpus, file)
        if digest:
            holders.setdefault(digest, corpus)
    return chosen


def admit(catalog: Transaction, stored: Sequence[tuple[InputSpec, int]]) -> None:
    """Admit stored inputs, each given with its number, and forget the corpora that they replace."""
    for corpus in sorted({spec.corpus for spec, _ in stored if spec.mode is Mode.REPLACE}):
        corpora.forget(catalog, corpus)
    for spec, number in stored:
        corpora.admit(catalog, number, spec.corpus)
