"""The entry point. It loads nothing before it can stop in an orderly way."""

import sys

from phrasemill_cli import signals


def start() -> None:
    signals.install()
    try:
        from phrasemill_cli.main import main
    except KeyboardInterrupt:
        sys.exit(signals.MESSAGE)
    main()


if __name__ == "__main__":
    start()
