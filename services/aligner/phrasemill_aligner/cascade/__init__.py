"""The multi-strategy cascade of Zhang, Gao, Lu, Sun and Liu."""
