"""The filters' models, and what a score is made from."""
