"""Links and phrase pairs beside word links that people made."""
