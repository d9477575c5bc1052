"""The model against the world. `docs/evidence.md` explains each test and gives the results."""
