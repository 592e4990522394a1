"""Small learnt models: neural networks, a conditional random field, and their file format."""
