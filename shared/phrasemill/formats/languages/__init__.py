"""Language identification, from a file's language names and codes or from its text."""
