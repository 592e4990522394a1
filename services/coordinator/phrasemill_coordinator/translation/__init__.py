"""What the coordinator does to match and to translate a sentence, and to tune the translator."""
