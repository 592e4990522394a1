"""The caller's side of an export: saving it as a file, or as a Moses system's folder."""
