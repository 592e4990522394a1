"""Look-ups. They load neither Numba nor Arrow, so that the command starts quickly."""
