"""The pairs of a snapshot, indexed in memory, and the counts that are kept current with them."""
