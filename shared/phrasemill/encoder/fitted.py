"""The encoders that the built-in link classifier was fitted for, and the layers that are run."""

from phrasemill.encoder.model_files import ModelFiles
from phrasemill.settings import RECOMMENDED_ENCODER

# By the fingerprints of the recommended MiniLM and of mBERT. The middle layers align words best.
# For MiniLM, a sixth would gain 0.5 points of error rate on the news, and take a fifth longer.
_MINILM, _MBERT = "1b1944b8de8c2384", "98f8045f73ceeafb"
_FITTED_LAYERS = {_MINILM: 5, _MBERT: 7}


def layers_to_run(files: ModelFiles) -> int:
    """Return how many of an encoder's layers are run: two thirds, if it was not fitted for."""
    return _FITTED_LAYERS.get(files.fingerprint) or max(files.architecture.layers * 2 // 3, 1)


def layers_for_sentences(files: ModelFiles) -> int:
    """Return the layers that are run to compare sentences: all, if it was trained for that."""
    return files.architecture.layers if files.fingerprint == _MINILM else layers_to_run(files)


def unfitted_warnings(files: ModelFiles) -> list[str]:
    """Return a warning if the link classifier has not been fitted for this encoder."""
    if files.fingerprint in _FITTED_LAYERS:
        return []
    return [
        f"Warning: phrasemill was not fitted for the encoder {files.name}, which may help less or "
        f"do harm. Check its links with `phrasemill evaluate`, or use {RECOMMENDED_ENCODER}."
    ]
