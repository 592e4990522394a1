"""The entry point, which installs the signal handlers before it imports any command."""

import gc
import sys

from phrasemill_cli import signals, startup


def start() -> None:
    """Prepare the process, and run the command."""
    signals.install()
    startup.tune()
    try:
        from phrasemill_cli.main import main
    except KeyboardInterrupt:
        sys.exit(signals.INTERRUPTED_MESSAGE)
    try:
        main()
    finally:
        gc.freeze()  # Or Python would spend a fifth of a short command in its last collections.


if __name__ == "__main__":
    start()
