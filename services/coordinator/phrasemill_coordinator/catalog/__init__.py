"""The workspace on disk, and every way in which it changes."""
