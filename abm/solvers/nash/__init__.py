"""Several providers under one sky: each one's best reply, and their equilibrium."""
