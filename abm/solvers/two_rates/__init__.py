"""Two rates, by a search over their ratio and simplicial branch and bound in their plane.

At a fixed ratio the problem has one rate, and is solved exactly. To bound all other ratios, the
plane of the rates is cut into triangles. On a triangle each measure has a quadratic overestimator.
In Bernstein form, that is a weighted mean of six control values, with weights that depend only on
the point. The objective and the floors share those weights, so a tiny linear programme bounds the
objective subject to the floors. Its error falls with the square of the triangle's size.

- `search` is the entry point, and searches the ratio.
- `bound` runs the branch and bound, and points to the ratios worth trying.
- `triangles` has the geometry and the linear programme.
- `route_fares` and `uniform_fare` find the control values, for each way of setting fares.
"""
