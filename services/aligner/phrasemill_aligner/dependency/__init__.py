"""The phrase alignment model with dependency relations, of Nakazawa and Kurohashi (2009)."""
