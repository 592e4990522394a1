"""The phrase-based decoder, whose phrase pairs are retrieved for each sentence."""
