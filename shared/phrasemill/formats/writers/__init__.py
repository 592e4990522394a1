"""Saves an export's rows as tab-separated text, CSV, xlsx, JSON Lines, Parquet or TMX."""
