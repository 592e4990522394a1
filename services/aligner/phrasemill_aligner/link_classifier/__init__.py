"""From the posteriors of the two directions to one set of links."""
