"""The encoder of an aligner's worker, which must be the one that a job's workspace recorded."""

from phrasemill.encoder.encoder import Encoder
from phrasemill.encoder.model_files import ModelFiles
from phrasemill.errors import PhrasemillError, WorkerSetupError
from phrasemill.settings import Settings


class WorkerEncoder:
    """Holds the encoder that the worker was started with, or else the last that a job named."""

    def __init__(self, name: str = "") -> None:
        self._is_fixed = bool(name)
        self._encoder = Encoder(ModelFiles(name)) if name else None

    def for_workspace(self, settings: Settings) -> Encoder | None:
        """Return the encoder of a workspace, if it has one. Raise if the worker cannot run that."""
        if not settings.encoder:
            return None
        wanted = settings.encoder_fingerprint
        if not self._encoder or (self._encoder.fingerprint != wanted and not self._is_fixed):
            self._encoder = None  # Frees the last one's memory first.
            try:
                self._encoder = Encoder(ModelFiles(settings.encoder))
            except PhrasemillError as error:
                raise WorkerSetupError(str(error)) from error
        if self._encoder.fingerprint != wanted:
            raise WorkerSetupError(
                f"Its encoder {self._encoder.name} is not the same as the workspace's, "
                f"{settings.encoder}. Give the worker's --encoder a copy of that one."
            )
        return self._encoder
