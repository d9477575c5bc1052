"""The provider's problem. `solve.solve` is the way in."""
