"""A bound for two rates, by branching on their mix and level.

The plane of the rates is cut into triangles. On a triangle each measure is at most some quadratic,
and a quadratic is a weighted mean of six control values, with weights that depend only on the
point. The objective and the floors share those weights, so a tiny linear programme bounds the one
under the others. Its error falls with the square of the triangle's size.

- `triangles` has the geometry and that programme.
- `route_fares` and `mean_fare` find the control values, for each way of setting fares.
- `search` halves the triangles that could still beat the best rates known.
"""
