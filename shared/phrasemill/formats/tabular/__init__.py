"""Files of rows and columns: tab-separated text, CSV, xlsx, JSON Lines and Parquet."""
