"""The word model: the layout of its counts, its file format, and the passes that train it."""
