"""The way from ordinary text to the decoders' tokens, and back."""
