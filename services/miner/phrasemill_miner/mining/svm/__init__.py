"""The method of Chu, Nakazawa and Kurohashi (2013): retrieve, filter, and classify by an SVM."""
