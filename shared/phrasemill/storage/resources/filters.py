"""The filter that a workspace uses, and the filters that it has trained."""

import json
from functools import lru_cache

from phrasemill.scoring.filter_models import FilterModel, built_in_model, parse_model
from phrasemill.settings import FilterKind
from phrasemill.storage import manifest, metadata
from phrasemill.storage.database import Transaction


def in_use(catalog: Transaction) -> FilterModel:
    """Return the filter in use.

    It is stored whole, so that scores keep the model that made them, whatever a later release
    ships.
    """
    return _parse(catalog.value("SELECT value FROM metadata WHERE name = ?", metadata.FILTER))


def of_kind(catalog: Transaction, kind: FilterKind) -> FilterModel:
    """Return the workspace's trained filter of this kind, or else the built-in one."""
    trained = catalog.get_metadata(metadata.trained_filter(kind))
    return parse_model(trained) if trained else built_in_model(kind)


def choose_kind(catalog: Transaction, kind: FilterKind | None) -> list[str]:
    """Switch to a kind of filter, and return messages for the user.

    If that is a change, every batch is then due to be scored again.
    """
    if kind is None or kind == in_use(catalog).kind:
        return []
    use(catalog, of_kind(catalog, kind))
    return [f"The filter is now {kind}."] if manifest.has_tokens(catalog) else []


def use(catalog: Transaction, model: FilterModel) -> None:
    """Put a filter in use, and make it the one that its kind stands for from now on."""
    fields = model.model_dump()
    catalog.set_metadata(metadata.FILTER, fields)
    catalog.set_metadata(metadata.trained_filter(model.kind), fields if model.labels else None)


def reset(catalog: Transaction, kind: FilterKind | None) -> None:
    """Use the built-in filter of that kind, or with None, of the kind in use."""
    use(catalog, built_in_model(kind or in_use(catalog).kind))


def needs_rescoring(catalog: Transaction) -> str:
    """Return the SQL condition that another filter than the one in use has scored a batch."""
    model = in_use(catalog).id
    return f"(scored_by < {model} OR scored_by > {model})"  # With `!=`, SQLite reads every batch.


@lru_cache(4)
def _parse(text: str) -> FilterModel:
    return parse_model(json.loads(text))
