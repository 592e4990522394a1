"""Parse trees: one type for constituents and dependencies, and the parsers that make them."""
