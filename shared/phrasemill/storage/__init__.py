"""A workspace on disk: its folder, its database, and the tables that other services may read."""
