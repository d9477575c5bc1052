"""What the market is, how airlines answer fees, and who ends up with the money."""
