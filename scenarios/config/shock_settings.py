"""The keys of one `[[shocks]]` entry, and which of them each kind of shock takes."""

from typing import Annotated, Any, Literal, Self, get_args

from pydantic import ConfigDict, Field, model_validator

from abm.economics.providers import Ownership
from scenarios.config.field_types import Amount, Rounds, Section, setting

ShockKind = Literal[
    "demand", "airline_cost", "fuel", "provider_cost", "tax", "fleet", "ownership", "capacity"
]
Levels = Annotated[list[Amount | str], Field(min_length=1, max_length=10_000)]


class ShockSettings(Section):
    """A change to the market from a given round on: by a factor, to a value, or along a path."""

    model_config = ConfigDict(title="Definition of {shock}")

    kind: ShockKind = setting(..., "Kind of {shock}")
    round: Rounds = setting(..., "Start of {shock}", "round")
    factor: Annotated[float, Field(ge=0, le=1e6)] | None = setting(
        None, "Size of {shock}", "factor"
    )
    value: Amount | str | None = setting(None, "New value after {shock}")
    path: Levels | None = setting(None, "Path of {shock}")
    duration: Rounds | None = setting(None, "Length of {shock}", "rounds")
    airport: str | None = setting(None, "Airport of {shock}")
    route: str | None = setting(None, "Route of {shock}")
    zone: str | None = setting(None, "Zone of {shock}")
    label: str | None = setting(None, "Label of {shock}")

    @property
    def levels(self) -> list[Any]:
        """The level in each round from the first."""
        return self.path or [self.value if self.factor is None else self.factor]

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        usual = {"tax": ["value"], "ownership": ["value"], "fleet": ["factor", "value"]}
        allowed = [*usual.get(self.kind, ["factor"]), "path"]
        given = [key for key in ("factor", "value", "path") if getattr(self, key) is not None]
        if len(given) != 1 or given[0] not in allowed:
            raise ValueError(f"needs exactly one of {' or '.join(allowed)} for this kind.")
        places = [key for key in ("airport", "route", "zone") if getattr(self, key)]
        if len(places) > 1:
            raise ValueError(f"names both its {' and its '.join(places)}. Keep one.")
        if places and self.kind == "fleet":
            raise ValueError(f"applies to the whole network. Remove its {places[0]}.")
        if (self.airport or self.route) and self.kind in ("ownership", "capacity"):
            raise ValueError(f"applies to the whole network or to a zone. Remove its {places[0]}.")
        for level in self.levels:
            if self.kind == "ownership":
                if level not in get_args(Ownership):
                    raise ValueError(f"has {level!r}. Use {', '.join(get_args(Ownership))}.")
            elif isinstance(level, str):
                raise ValueError(f"has {level!r} where a number belongs.")
            elif self.kind == "tax" and level >= 1:
                raise ValueError(f"has a tax of {level:g}. Write {level:g}% as {level / 100:g}.")
            elif self.kind in ("fleet", "capacity") and level == 0:
                raise ValueError(f"leaves no {self.kind}. Use a level above zero.")
        return self
