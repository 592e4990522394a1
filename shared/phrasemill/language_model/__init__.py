"""An n-gram language model with modified Kneser-Ney smoothing, and its ARPA format."""
