"""The filter that a workspace uses, and the filters that it has trained."""

from phrasemill.scoring.filter_models import FilterModel, built_in_model, parse_model
from phrasemill.settings import FilterKind
from phrasemill.storage import metadata
from phrasemill.storage.database import Transaction


def in_use(store: Transaction) -> FilterModel:
    """Return the filter in use.

    It is stored whole, so that scores keep the model that made them, whatever a later release
    ships.
    """
    return parse_model(store.get_metadata(metadata.FILTER))


def of_kind(store: Transaction, kind: FilterKind) -> FilterModel:
    """Return the workspace's trained filter of this kind, or else the built-in one."""
    trained = store.get_metadata(metadata.trained_filter(kind))
    return parse_model(trained) if trained else built_in_model(kind)


def choose_kind(store: Transaction, kind: FilterKind | None) -> list[str]:
    """Switch to a kind of filter, and return messages for the user.

    If that is a change, every batch is then due to be scored again.
    """
    if kind is None or kind == in_use(store).kind:
        return []
    use(store, of_kind(store, kind))
    return [f"The filter is now {kind}."] if store.value("SELECT 1 FROM sentences LIMIT 1") else []


def use(store: Transaction, model: FilterModel) -> None:
    """Put a filter in use, and make it the one that its kind stands for from now on."""
    fields = model.model_dump()
    store.set_metadata(metadata.FILTER, fields)
    store.set_metadata(metadata.trained_filter(model.kind), fields if model.labels else None)


def reset(store: Transaction, kind: FilterKind | None) -> None:
    """Use the built-in filter of that kind, or with None, of the kind in use."""
    use(store, built_in_model(kind or in_use(store).kind))


def batches_to_rescore(store: Transaction) -> list[tuple[int, str]]:
    """Return the searchable batches that another filter scored, each with its corpus."""
    sql = "SELECT batch, corpus FROM batches WHERE revision IS NOT NULL AND scored_by != ?"
    return store.rows(f"{sql} ORDER BY batch", in_use(store).id)
