"""The pruning of a table for a decoder: by each entry's use, and to the phrases of a test set."""
