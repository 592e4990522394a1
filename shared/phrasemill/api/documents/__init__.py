"""What a caller gives a miner and gets back, and how documents become an input of pairs."""
