"""Alignment in one process, with no queues and no workspace."""
