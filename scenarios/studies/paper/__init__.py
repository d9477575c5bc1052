"""A replication of the numerical section of Guettaf and Mora-Camino (2018), from its printed data.

`tables` and `figures` recompute its results. `matrix_form` and `lmi` implement its own method, the
ellipsoid on linear matrix inequalities, as a check on the solvers in `abm.solvers`.
"""
