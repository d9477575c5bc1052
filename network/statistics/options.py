"""The user's options for an import."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from network.errors import InputError
from network.statistics.periods import DAYS
from network.tables.numbers import Mark


@dataclass(frozen=True)
class Options:
    """The options of `skytoll import`, which `docs/import.md` describes."""

    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: Mark | None = None
    per: str | None = None
    both_directions: bool = False
    sheet: str | None = None
    seats: str | None = None
    skip_unreadable: bool = False
    keep_international: bool = False
    keep_charters: bool = False

    def __post_init__(self) -> None:
        check_choice("per", self.per, tuple(DAYS))
        check_choice("decimal", self.decimal, (".", ","))
        check_choice("seats", self.seats, ("per-flight", "total"))


def check_choice(option: str, value: object, allowed: tuple[object, ...]) -> None:
    """Refuse an option that is given and is none of these."""
    if value is not None and value not in allowed:
        raise InputError(
            f"--{option} is {value!r}, and must be one of {' '.join(map(str, allowed))}"
        )
