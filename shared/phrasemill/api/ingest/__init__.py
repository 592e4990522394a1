"""The caller's side of adding pairs: naming and validating files, and sending them."""
