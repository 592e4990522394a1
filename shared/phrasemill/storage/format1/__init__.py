"""The reading of format 1, which kept a whole workspace in one DuckDB file."""
