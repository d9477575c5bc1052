"""Charging schemes. Each is a module that turns route data into a `Tariff`."""

from abm.economics.schemes import columns, eurocontrol, faa, simple
from abm.economics.schemes.scheme import Scheme

SCHEMES: dict[str, Scheme] = {
    "per_hour": simple.PER_HOUR,
    "per_route": simple.PER_ROUTE,
    "eurocontrol": eurocontrol.SCHEME,
    "faa": faa.SCHEME,
    "columns": columns.SCHEME,
}
