"""Saves an export that has rows and columns as CSV, xlsx, JSON Lines, Parquet or TMX."""
