"""Readers for tables: tab-separated text, CSV, xlsx, JSON Lines and Parquet."""
