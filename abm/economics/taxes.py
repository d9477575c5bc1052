"""Taxes on domestic passengers."""

from dataclasses import dataclass

from abm.economics.read_only import ReadOnly
from network.arrays import Array


@dataclass(frozen=True, eq=False)
class Taxes(ReadOnly):
    """Each tax is one number, or an array by route.

    Attributes:
        ticket: λ, the ad valorem tax, as a share of the fare that the passenger pays.
        per_passenger: t, the specific tax, in money.
        to_provider: α, the share of both that the state passes to the provider.
    """

    ticket: Array | float = 0.0
    per_passenger: Array | float = 0.0
    to_provider: float = 0.0

    def on(self, sales: Array | float, passengers: Array | float) -> Array:
        """Both taxes on these sales and passengers, in their shape."""
        tax: Array = self.ticket * sales + self.per_passenger * passengers  # type: ignore[assignment]
        return tax
