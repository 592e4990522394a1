"""Scripts that fit the shipped models, and score them on data that they have not seen."""
