"""The dependency-to-dependency decoder of Richardson, Cromières, Nakazawa and Kurohashi (2014)."""
