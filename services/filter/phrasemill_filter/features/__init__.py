"""The features by which the classifiers judge a phrase pair."""
