"""Gets a saved model from a file or a workspace, and says what settings it is used under."""

from pathlib import Path
from typing import Any

from phrasemill.errors import PhrasemillError, UsageError
from phrasemill.languages import UNKNOWN_PAIR
from phrasemill.settings import MOST_TOKENS, Settings, checked, flag
from phrasemill.word_model.saved_model import SavedModel

_FIXED_BY_TRAINING = ("pair", "aligner", "strategies")


def load_model(path: Path) -> SavedModel:
    """Read a saved model's file, or the model of the workspace in a folder."""
    try:
        if path.is_dir():
            return _load_from_workspace(path)
        data = path.read_bytes()
    except OSError as error:
        raise PhrasemillError(
            f"Cannot read {path}: {error.strerror}. Check its path and permissions."
        ) from error
    return SavedModel.from_bytes(data, str(path))


def aligner_settings(trained: Settings | None, given: dict[str, Any]) -> Settings:
    """A value of None in `given` was left out. With no table to fill, long pairs do no harm."""
    given = {name: value for name, value in given.items() if value is not None}
    for name in _FIXED_BY_TRAINING if trained else ():
        if (was := getattr(trained, name)) not in (UNKNOWN_PAIR, given.get(name, was)):
            raise UsageError(
                f"The model was trained with {flag(name, was)}, which conflicts with "
                f"{flag(name, given[name])}. Leave that out, or train another model."
            )
    settings = (trained or Settings(UNKNOWN_PAIR))._replace(**{"max_tokens": MOST_TOKENS, **given})
    if settings.pair == UNKNOWN_PAIR and not settings.tokenized:
        raise UsageError(
            "Name the languages, as in --pair zh-en, or add --tokenized to split at spaces."
        )
    return checked(settings, given)


def _load_from_workspace(folder: Path) -> SavedModel:
    from phrasemill.storage.resources.aligner_model import read_workspace_model  # Loads DuckDB.

    try:
        return read_workspace_model(folder)
    except PhrasemillError as error:
        raise PhrasemillError(str(error).replace("-w DIR", "--model")) from error
