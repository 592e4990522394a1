"""Configures Python and the libraries, before a process imports them."""

import gc
import os
import sys


def tune() -> None:
    """Make imports quicker, and keep libraries from wasting threads and memory."""
    # Imports make many objects and no garbage. Collecting less often saves a tenth of their time.
    gc.set_threshold(20_000)
    # httpx would load its own command line, with three libraries, and does without if it cannot.
    sys.modules["httpx._main"] = None  # type: ignore[assignment]
    # No kernel uses BLAS, and its idle threads would take time from the workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Arrow's own allocator hands memory back at once. See `phrasemill.system.allocator`.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
