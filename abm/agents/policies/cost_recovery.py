"""Today's practice: spread the costs over last round's traffic."""

from abm.agents.policies.policy import Observation, Policy, View
from abm.economics.accounts import measure
from abm.economics.market import Market
from network.arrays import Array


def revenue_needed(market: Market, traffic: Observation) -> float:
    """What the rates must raise for the provider to earn its floor, at today's costs and tax."""
    flights = traffic.flights
    sales = traffic.fares * traffic.passengers
    without_rates = traffic.totals._replace(
        fees=float((market.tariff.base * flights).sum()),
        service_cost=float(market.service_cost @ flights),
        tax=float((market.tax * sales).sum(where=flights > 0)),
    )
    return max(0.0, market.ats_floor - float(measure(market, "ats_return", without_rates)))


class CostRecovery(Policy):
    """rate = (costs + `min_return` − other income) / last round's traffic units."""

    def target(self, view: View) -> Array:
        """With no traffic left to charge, the rates stay where they are."""
        tariff = view.market.tariff
        units = tariff.units_flown(view.last.flights)
        if not units:
            return view.last.rates
        return tariff.pattern * (revenue_needed(view.market, view.last) / units)
