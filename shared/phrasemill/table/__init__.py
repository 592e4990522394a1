"""The phrase table, computed from the stored occurrences when it is read."""
