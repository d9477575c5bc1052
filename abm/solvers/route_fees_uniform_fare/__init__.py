"""A rate per route under a mean fare rate p [52–59, 70–72].

Write x for a route's choke rate, and y = fee × flights lost per unit of p for its weight. At a
fare rate r the fees come to T(r) = Σ y·max(0, x − r), which is convex and falling. With G for
their profit before fees, the airlines stay at p only if G(p) − T(p) ≥ G(r) − T(r) for every r.

At a fixed p the flights are fixed, and only T(p) matters to either return. That leaves a linear
programme in y, with a cut for each rate r that the airlines might jump to. Its optimum is a corner.

- `allocation` solves that programme at one p, and names the jumps that hold it back.
- `relaxation` turns each such jump into a limit on T(p) that holds at every p, kept in `cells`.
- `search` tries the p that those limits make best, until the fees attain the limits there.
"""
