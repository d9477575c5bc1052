"""What is built from a written scenario: today's routes, the market, and the plan of a run."""
