"""The commands, and the embedded stack that they start."""
