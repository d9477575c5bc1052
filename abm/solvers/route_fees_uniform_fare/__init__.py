"""A fee per route under a uniform fare, block hours × p, by cutting planes [52–59, 70–72].

Write x for a route's choke rate, the fare rate at which it closes. Write y for its fee slope: the
fee per flight × the flights that it loses per unit of p. At a fare rate r the total fees are
T(r) = Σ y·max(0, x − r), which is convex and decreasing. With G for the airlines' gross profit,
before fees, they choose p only if it is incentive compatible:

    G(p) − T(p) ≥ G(r) − T(r) for every deviation r

At a fixed p the flights are fixed, and only T(p) matters to either return. That leaves a linear
programme in y with one constraint for each r, which is solved by constraint generation. Its optimum
is a vertex, so the fees fall on few routes unless caps spread them. The search over p is in the
manner of Benders decomposition:

- `fee_allocation` is the subproblem. It solves that programme at one p, and reports the deviations
  that bind.
- `relaxation` is the master problem. It turns each such deviation into a cut on T(p) that is valid
  at every p, and `cells` stores the cuts.
- `search` alternates between the two until the fees attain the master problem's bound.
"""
