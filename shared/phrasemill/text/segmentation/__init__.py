"""The division into words of text whose spaces do not mark them all."""
