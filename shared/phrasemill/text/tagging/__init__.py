"""Character tagging (Yu, Kurohashi, Liu and Nakazawa 2006), which finds words and names."""
