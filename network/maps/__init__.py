"""Flow maps: where things go on the page, and how to draw them."""
