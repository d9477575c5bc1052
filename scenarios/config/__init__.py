"""A scenario as the user wrote it: its keys, their checks, and the files that they name."""
