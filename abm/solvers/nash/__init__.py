"""Several providers: each one's best response, and the Nash equilibrium among them."""
