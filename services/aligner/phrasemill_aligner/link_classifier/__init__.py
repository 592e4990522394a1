"""The link classifier, which turns the posteriors of the two directions into one set of links."""
