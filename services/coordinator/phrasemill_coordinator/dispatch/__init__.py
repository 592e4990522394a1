"""Gets each task done by the workers, whatever is lost or fails on the way."""
