"""Translation units and the pairs that they give, with readers for TMX, XLIFF, TBX and Qt."""
