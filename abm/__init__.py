"""The market: economics, solvers, and the Mesa agents and model. Internal."""
