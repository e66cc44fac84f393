"""Lower bounds that hold for cameras anywhere in the plane, and the search that closes the gap to them."""
