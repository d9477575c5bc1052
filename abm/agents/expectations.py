"""Adaptive expectations: the airlines' estimate of each market's size, from their bookings."""

import numpy as np

from abm.economics.demand import Demand
from network.arrays import Array

SMALLEST = 1e-12  # Airlines keep a toe in every market, or they would never see it recover.
MAX_SURPRISE = 10.0


class MarketSizes:
    """The size of each market, as a multiple of its size in the usual demand.

    Airlines know the shape of the usual demand. Only bookings tell them of any change in it.
    """

    def __init__(self, usual: Demand, learning_rate: float) -> None:
        self.usual, self.learning_rate = usual, learning_rate
        self.sizes = np.ones(usual.as_curves.fare.shape)
        self.in_view: Array = np.zeros(self.sizes.shape, dtype=bool)

    def demand(self) -> Demand:
        """The believed demand."""
        return self.usual.scaled(self.sizes)

    def learn(self, fares: Array, offered: Array, wanted: Array) -> None:
        """Move towards the sizes that would explain how many `wanted` to fly at these fares.

        A closed market shows nothing. On one that is nearly closed, a few people who fly from
        habit would suggest any size at all, so one round can only surprise so much.
        """
        usual = self.usual
        expected = usual.at(fares, 0 * offered)
        self.in_view = expected > 1e-9 * usual.as_lines.intercept
        own = np.maximum(0.0, wanted - usual.frequency_share * offered)
        shown = np.divide(own, expected, out=self.sizes.copy(), where=self.in_view)
        shown = np.clip(shown, SMALLEST, MAX_SURPRISE * np.maximum(self.sizes, 1.0))
        self.sizes = self.sizes + self.learning_rate * (shown - self.sizes)

    @property
    def state(self) -> Array:
        """The sizes of the open markets. Those of closed ones have no effect, and count as zero."""
        return np.where(self.in_view, self.sizes, 0.0).ravel()

    @state.setter
    def state(self, values: Array) -> None:
        given = np.maximum(values.reshape(self.sizes.shape), SMALLEST)
        self.sizes = np.where(self.in_view, given, self.sizes)
