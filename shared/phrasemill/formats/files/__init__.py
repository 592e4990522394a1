"""From the names that a user gives to bytes, and to the encodings that make them text."""
