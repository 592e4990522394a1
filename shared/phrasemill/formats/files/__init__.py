"""File access below the level of formats: archives, compression, encodings and atomic output."""
