"""From a sentence to its tokens, and from tokens to the numbers that stand for them."""
