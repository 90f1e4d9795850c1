"""The pieces that search methods are made of."""
