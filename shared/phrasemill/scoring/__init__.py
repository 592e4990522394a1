"""The filters' models, and the data that scores are computed from."""
