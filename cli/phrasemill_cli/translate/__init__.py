"""The work of the `translate` command."""
