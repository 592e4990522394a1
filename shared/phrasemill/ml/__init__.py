"""The small neural networks that score links and occurrences. They hold only numbers."""
