"""Seeded markets with several rates, and SLSQP on them, written from the definitions alone."""

import numpy as np
from scipy.optimize import minimize

from abm.economics.airlines import AirlineSector
from abm.economics.demand import LinearDemand
from abm.economics.market import Market
from abm.economics.providers import Providers
from abm.economics.tariff import Tariff


class ColumnsMarket:
    """Block hours split over some columns, a landing, and floors that bind by chance."""

    def __init__(self, seed, size=None, rates=None, ownership=None, airline_floor=None):
        rng = np.random.default_rng(seed)
        n, count = size or int(rng.integers(3, 14)), rates or int(rng.integers(3, 7))
        self.hours, self.load = rng.uniform(0.8, 4, n), rng.choice([70.0, 100, 150, 180], n)
        self.choke = self.hours * rng.uniform(40, 110, n) + rng.uniform(0, 80, n)
        self.a, self.competitors = rng.uniform(400, 7000, n), rng.choice([1, 2, 3])
        self.cost = self.load * self.choke * rng.uniform(0.25, 0.85, n)
        shares = rng.dirichlet(np.full(count - 1, rng.choice([0.4, 1.5])), n)
        self.units = np.column_stack([self.hours[:, None] * shares, np.ones(n)])
        self.ownership = ownership or str(rng.choice(["public", "private", "private", "welfare"]))
        self.cap = rng.choice([np.inf, np.inf, 2500]) if size is None else np.inf
        self.closing = self.load * self.choke - self.cost
        self.typical = np.median(self.closing) / self.units.mean(axis=0) / count
        self.floors = np.zeros(2)
        _, provider, airlines = self.measures(self.typical * rng.uniform(0.15, 0.45))[0]
        binds = rng.random() < 0.5 if airline_floor is None else airline_floor
        self.floors = np.array([provider, airlines * 0.9 * binds])

    def market(self):
        airlines = AirlineSector(self.hours, self.load, self.load, self.cost)
        return Market(
            demand=LinearDemand(self.a, self.a / self.choke),
            airlines=airlines,
            providers=Providers.single(120 * self.hours, self.ownership, floor=self.floors[0]),
            tariff=Tariff(self.units, np.ones(len(self.typical)), max_rate=self.cap),
        ).changed("airlines", competitors=self.competitors, floor=self.floors[1])

    def measures(self, rates):
        """The objective and both floors' slack, and their gradients."""
        fees, n = self.units @ rates, self.competitors
        lost = n / (n + 1) * self.a / (self.choke * self.load**2) * (fees < self.closing)
        flights, margin = lost * (self.closing - fees), fees - 120 * self.hours
        markup = (self.closing - fees) / (n + 1)  # on a flight, and consumers gain n/2 times that
        provider, airlines = margin @ flights, markup @ flights
        by_provider, by_airlines = flights - margin * lost, -2 * markup * lost
        objective, slope = {
            "public": (self.load @ flights, -self.load * lost),
            "private": (provider, by_provider),
            "welfare": (provider + (1 + n / 2) * airlines, by_provider + (1 + n / 2) * by_airlines),
        }[self.ownership]
        values = np.array([objective, provider - self.floors[0], airlines - self.floors[1]])
        return values, np.array([slope, by_provider, by_airlines]) @ self.units

    def best_by_slsqp(self, starts):
        """The best feasible objective from random starts, with exact gradients, or None."""
        rng, found, last = np.random.default_rng(0), [], {}
        imposed = [2] if self.ownership == "private" else [1, 2]
        scale = np.abs(self.measures(0.3 * self.typical)[0] + [0, *self.floors]) + 1

        def scaled(x):
            if (key := x.tobytes()) not in last:
                values, gradients = self.measures(x * self.typical)
                last.clear()
                last[key] = values / scale, gradients * self.typical / scale[:, None]
            return last[key]

        floors = {"fun": lambda x: scaled(x)[0][imposed], "jac": lambda x: scaled(x)[1][imposed]}
        for _ in range(starts):
            x = minimize(
                lambda x: (-scaled(x)[0][0], -scaled(x)[1][0]),
                len(self.typical) * rng.dirichlet(np.full(len(self.typical), 0.5)) * rng.random(),
                jac=True,
                method="SLSQP",
                bounds=[(0, cap) for cap in self.cap / self.typical],
                constraints=[{"type": "ineq", **floors}],
                options={"ftol": 1e-12, "maxiter": 200},
            ).x
            if scaled(x)[0][imposed].min() > -1e-10:
                found.append(scaled(x)[0][0] * scale[0])
        return max(found, default=None)
