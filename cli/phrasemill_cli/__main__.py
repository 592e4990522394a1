"""The entry point. It loads nothing before it can stop in an orderly way."""

import gc
import sys

from phrasemill_cli import signals


def start() -> None:
    signals.install()
    # Imports make many objects and no garbage. Collecting less often saves a tenth of their time.
    gc.set_threshold(20_000)
    # httpx would load its own command line, with three libraries, and does without if it cannot.
    sys.modules["httpx._main"] = None  # type: ignore[assignment]
    try:
        from phrasemill_cli.main import main
    except KeyboardInterrupt:
        sys.exit(signals.MESSAGE)
    try:
        main()
    finally:
        gc.freeze()  # Or Python would spend a fifth of a short command in its last collections.


if __name__ == "__main__":
    start()
