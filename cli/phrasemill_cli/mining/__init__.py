"""The work of `align-documents` and `mine`, which need no workspace."""
