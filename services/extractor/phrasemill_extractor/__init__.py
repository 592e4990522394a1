"""Word links in; candidate phrase pairs out."""
