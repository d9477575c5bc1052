"""One rate: every measure is piecewise quadratic in it."""
