"""The files of segmenters and taggers of names: training text, word lists and models."""
