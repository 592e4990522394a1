"""The project's tests: a folder for each package, and the helpers that they share."""
