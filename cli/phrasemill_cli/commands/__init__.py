"""One module for each command. Heavy libraries load inside them, so `--help` is quick."""
