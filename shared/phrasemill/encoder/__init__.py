"""A pretrained multilingual encoder, and the similarities that it finds between words."""
