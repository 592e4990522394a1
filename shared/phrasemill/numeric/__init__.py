"""Array types, Numba kernels and data structures that know nothing of languages."""
