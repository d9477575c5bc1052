"""What every test gives back."""

from typing import NamedTuple


class Score(NamedTuple):
    """The errors of the model's forecasts and of naive ones, by name, in percentage points."""

    what: str
    ours: dict[str, float]
    naive: dict[str, float]
    detail: str = ""

    def __str__(self) -> str:
        errors = {f"naive: {name}": error for name, error in self.naive.items()} | self.ours
        lines = [f"    {name:<44}{error:>7.2f}" for name, error in errors.items()]
        return "\n".join([f"{self.what} ({self.detail})" if self.detail else self.what, *lines])
