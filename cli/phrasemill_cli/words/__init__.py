"""The work of the commands that train and use segmenters and taggers of names."""
