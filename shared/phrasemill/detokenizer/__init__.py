"""The inverse of the tokenizer, which gives a decoder's output its case and spacing."""
