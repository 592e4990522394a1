"""The work of `align`, which needs no workspace and no workers."""
