"""The splitting of katakana compounds, after Nakazawa, Kawahara and Kurohashi (2005)."""
