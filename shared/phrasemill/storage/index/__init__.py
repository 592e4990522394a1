"""The stored index, in which a look-up finds a phrase's occurrences."""
