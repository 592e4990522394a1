"""Loads a saved model from a file or a workspace, and resolves the settings to use it under."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from phrasemill.encoder.encoder import Encoder
from phrasemill.encoder.loading import open_encoder
from phrasemill.errors import PhrasemillError, UsageError
from phrasemill.languages import UNKNOWN_PAIR
from phrasemill.settings import TOKEN_LIMIT, Settings, check_settings, format_flag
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
    """Return the settings to align under. Raise if `given` conflicts with those of training.

    A value of None in `given` was left out. With no table to fill, long pairs do no harm, so
    `max_tokens` is by default as high as it can be.
    """
    given = {name: value for name, value in given.items() if value is not None}
    base = trained or Settings(UNKNOWN_PAIR)
    for name in _FIXED_BY_TRAINING:
        if trained and (was := getattr(trained, name)) not in (UNKNOWN_PAIR, given.get(name, was)):
            raise UsageError(
                f"The model was trained with {format_flag(name, was)}, which conflicts with "
                f"{format_flag(name, given[name])}. Leave that out, or train another model."
            )
    if "encoder" in given:  # Any encoder, or none, can be used with any model.
        base = base._replace(encoder_fingerprint="")
    settings = base._replace(**{"max_tokens": TOKEN_LIMIT, **given})
    if settings.pair == UNKNOWN_PAIR and not settings.tokenized:
        raise UsageError(
            "Name the languages, as in --pair zh-en, or add --tokenized to split at spaces."
        )
    return check_settings(settings, given)


def load_encoder(
    settings: Settings, notify: Callable[[str], object]
) -> tuple[Settings, Encoder | None]:
    """Return the settings with the fingerprint of any encoder that they name, and that encoder."""
    remedy = "The model names it. Give --encoder its new place, another encoder, or `none`."
    settings, files = open_encoder(settings, notify, remedy)
    return settings, Encoder(files) if files else None


def _load_from_workspace(folder: Path) -> SavedModel:
    from phrasemill.storage.aligner_model import read_workspace_model  # Loads Arrow.

    try:
        return read_workspace_model(folder)
    except PhrasemillError as error:
        raise PhrasemillError(str(error).replace("-w DIR", "--model")) from error
