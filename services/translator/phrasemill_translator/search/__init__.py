"""What the two decoders have in common: n-gram scores, the hypergraph and its n-best lists."""
