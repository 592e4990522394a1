"""Named entity recognition: the names of people, places and organizations."""
