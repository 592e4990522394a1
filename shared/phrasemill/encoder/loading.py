"""Finds the encoder that some settings name, and checks that it is the one that they recorded."""

from collections.abc import Callable

from phrasemill.encoder.fitted import unfitted_warnings
from phrasemill.encoder.model_files import ModelFiles
from phrasemill.errors import UsageError
from phrasemill.settings import Settings


def open_encoder(
    settings: Settings, notify: Callable[[str], object], remedy: str
) -> tuple[Settings, ModelFiles | None]:
    """Return the settings with their encoder's fingerprint, and its files if there is one.

    Raise, with this `remedy`, if the settings already have the fingerprint of another.
    """
    if not settings.encoder:
        return settings, None
    files = ModelFiles(settings.encoder, notify)
    if settings.encoder_fingerprint not in ("", files.fingerprint):
        raise UsageError(
            f"The weights of {settings.encoder} are not those of the encoder that was used before. "
            f"Give --encoder that one, or {remedy}."
        )
    for warning in unfitted_warnings(files):
        notify(warning)
    return settings._replace(encoder_fingerprint=files.fingerprint), files
