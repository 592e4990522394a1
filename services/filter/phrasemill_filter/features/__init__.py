"""What the classifiers can see of a phrase pair."""
