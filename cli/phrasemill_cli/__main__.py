"""The entry point. It loads nothing before it can stop in an orderly way."""

import gc
import sys

from phrasemill_cli import signals, startup


def start() -> None:
    signals.install()
    startup.tune()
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
