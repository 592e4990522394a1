"""The exports: which reducers write what, and those that only the catalog can give."""
