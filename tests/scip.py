"""An independent global solver: SCIP on the airlines' KKT conditions, with fares as variables.

It shares no algebra with the solvers under test. Money and traffic are scaled to about one.
"""

import numpy as np
from pyscipopt import Model, quicksum


def solve_with_scip(market, gap=1e-8, seconds=20):
    """Return SCIP's status, its best objective and its bound."""
    n, tariff = market.size, market.tariff
    matrix = market.demand.matrix if market.demand.matrix is not None else None
    people = market.demand.intercept.mean()
    price = np.mean(market.demand.intercept / market.demand.slope)
    money = people * price
    a, b = market.demand.intercept / people, market.demand.slope * price / people
    per_seat = 1 / (market.airlines.load * price)
    tax = np.broadcast_to(market.taxes.ticket, n)
    kept = 1 - tax if market.airlines.tax_aware else np.ones(n)
    inverse = None if matrix is None else np.linalg.inv(matrix * price / people)
    choke = a / b if inverse is None else inverse @ a
    hours = market.airlines.block_hours / market.airlines.load
    hour = hours.mean()

    model = Model()
    model.hideOutput()
    model.setParams({"limits/gap": gap, "limits/time": seconds, "numerics/feastol": 1e-9})
    q = [model.addVar(ub=a[u] if inverse is None else choke[u] / inverse[u, u]) for u in range(n)]
    fee = [model.addVar(ub=None) for _ in range(n)]  # per passenger
    for variable, cap in zip(fee, np.broadcast_to(tariff.max_fee, n) * per_seat, strict=True):
        model.chgVarUb(variable, min(cap, 1e3))
    if tariff.units is None:
        for u in range(n):
            model.chgVarUb(fee[u], min(choke[u], tariff.ceiling[u] * per_seat[u]))
    else:
        unit = per_seat.mean() * market.airlines.block_hours.mean()
        rates = [model.addVar(ub=min(100, tariff.max_rate * unit)) for _ in tariff.pattern]
        base = np.broadcast_to(tariff.base, n)
        for u in range(n):
            charged = quicksum(w / unit * z for w, z in zip(tariff.units[u], rates, strict=True))
            model.addCons(fee[u] == (base[u] + charged) * per_seat[u])

    mu = 0.0
    if market.airlines.fleet_hours < np.inf:
        mu, idle = model.addVar(ub=float(np.max(choke * hour / hours))), model.addVar()
        used = quicksum(hours[u] / hour * q[u] for u in range(n))
        model.addCons(used + idle == market.airlines.fleet_hours / people / hour)
        model.addConsSOS1([mu, idle])

    fares, drops = [], []
    for u in range(n):
        if inverse is None:
            drop = own = q[u] / b[u]
        else:
            drop = quicksum(inverse[u, v] * q[v] for v in range(n))
            own = quicksum(inverse[v, u] * q[v] for v in range(n))
        fares.append(choke[u] - drop)
        drops.append(drop)
        loss = model.addVar()
        marginal_cost = market.airlines.flight_cost[u] * per_seat[u] + fee[u] + mu * hours[u] / hour
        model.addCons(
            kept[u] * (fares[u] - own / market.airlines.competitors) + loss == marginal_cost
        )
        model.addConsSOS1([q[u], loss])

    def total(amounts):
        return quicksum(amount * q[u] for u, amount in enumerate(amounts))

    fees, sales = total(fee), total(fares)
    taxes = total(rate * fare for rate, fare in zip(tax, fares, strict=True))
    flying, service = (
        total(market.airlines.flight_cost * per_seat),
        total(market.providers.cost_per_flight * per_seat),
    )
    provider = (
        fees
        + market.taxes.to_provider * taxes
        - service
        - market.providers.total_fixed_cost / money
    )
    airlines = sales - taxes - flying - fees - market.airlines.fixed_cost / money
    model.addCons(airlines >= market.airlines.floor / money)
    if market.providers.ownership[0] != "private":
        model.addCons(provider >= market.providers.total_floor / money)
    welfare = total(drops) / 2 + provider + airlines + (1 - market.taxes.to_provider) * taxes
    objective, scale = {
        "public": (quicksum(q), people),
        "private": (provider, money),
        "welfare": (welfare, money),
    }[market.providers.ownership[0]]
    level = model.addVar(lb=None)
    model.addCons(level <= objective)
    model.setObjective(level, "maximize")
    model.optimize()
    best = model.getObjVal() * scale if model.getNSols() else None
    return model.getStatus(), best, model.getDualbound() * scale
