"""From an occurrence's features to its score, in three ways."""
