"""Registers an optional kind of worker in each Python that has this folder on PYTHONPATH."""

from echo_kind import KIND

from phrasemill.runtime.worker_kinds import WORKER_KINDS

WORKER_KINDS["echo"] = KIND
