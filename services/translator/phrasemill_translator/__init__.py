"""The translator: an example-based system that reads a snapshot of a workspace."""
