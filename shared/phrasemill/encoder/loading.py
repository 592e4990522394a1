"""Finds the encoder that some settings name, and checks that it is the one that they recorded."""

from collections.abc import Callable

from phrasemill.encoder.fitted import unfitted_warnings
from phrasemill.encoder.model_files import ModelFiles
from phrasemill.errors import PhrasemillError, UsageError
from phrasemill.settings import Settings


def open_encoder(
    settings: Settings, notify: Callable[[str], object], remedy: str
) -> tuple[Settings, ModelFiles | None]:
    """Return the settings with their encoder's fingerprint, and its files if there is one.

    If the settings have a fingerprint already, an error for a missing or another model ends in this
    `remedy`.
    """
    if not settings.encoder:
        return settings, None
    try:
        files = ModelFiles(settings.encoder, notify)
    except PhrasemillError as error:
        if not settings.encoder_fingerprint:
            raise
        raise PhrasemillError(f"{error} {remedy}") from error
    if settings.encoder_fingerprint not in ("", files.fingerprint):
        raise UsageError(
            f"{settings.encoder} has other weights or subwords than the encoder that was used "
            f"before. {remedy}"
        )
    for warning in unfitted_warnings(files):
        notify(warning)
    return settings._replace(encoder_fingerprint=files.fingerprint), files
