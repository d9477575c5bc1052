"""A fee and a fare per route: Lagrangian duality inside branch and bound.

The airlines' first-order condition turns the bilevel problem into a quadratic programme in the
flights, with the floors as quadratic constraints. Only the floors and the fleet limit are given
multipliers, so the dual has at most four variables, however many routes there are.

- `search` is the entry point, and runs the branch and bound.
- `lagrangian_dual` minimises the dual function at a node, and recovers a primal solution.
- `region` is the interface of a node. `independent_routes` and `cross_effects` implement it.
- `aggregate` speeds up the dual function on large networks.
- `curved_demand` applies the same dual to curved demand, without branching.
"""
