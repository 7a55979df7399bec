"""One file for each law of the two rates."""
