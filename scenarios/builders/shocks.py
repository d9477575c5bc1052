"""A scenario's `[[shocks]]` as the model takes them."""

import numpy as np

from abm.shocks import ON_ZONES, Shock
from network.airports import under_one_name
from network.airspace.geometry import AirspaceGeometry
from network.arrays import Array
from network.errors import InputError, suggestion
from network.graph import Network
from network.inputs import route_names
from scenarios.config.settings import Settings, ShockSettings


def build_shocks(settings: Settings, network: Network, has_fleet: bool) -> list[Shock]:
    """The scenario's shocks, each with its routes or zones resolved."""
    shocks = []
    for index, given in enumerate(settings.shocks):
        key, kind = f"shocks.{index}", str(given.kind)
        on_routes = given.airport is not None or given.route is not None
        routes = _routes_hit(given, network, key) if on_routes else None
        zones = _zones_hit(given, network.geometry, key)
        if network.geometry and zones is not None and kind not in ON_ZONES:
            routes, zones = _crossing(network.geometry, zones), None
        if kind == "fleet" and given.value is not None:
            kind = "fleet_hours"
        elif kind == "fleet" and not has_fleet:
            raise InputError(
                f"{key} scales a fleet that has no limit. Set airlines.fleet_hours, or give the"
                " shock a value in hours."
            )
        label = given.label or _describe(given)
        shocks.append(Shock(kind, given.round, given.levels, given.duration, routes, label, zones))
    return shocks


def _zones_hit(shock: ShockSettings, geometry: AirspaceGeometry | None, key: str) -> Array | None:
    """A shock names a zone by its code or its name, or all of a provider's zones by theirs."""
    if geometry is None:
        if shock.zone is not None or shock.kind == "capacity":
            raise InputError(
                f"{key} needs zones. Set network.zones or network.airspace, or remove it."
            )
        return None
    if shock.kind == "provider_cost" and (shock.airport or shock.route):
        raise InputError(f"{key}: with zones, a provider's cost is by zone. Give the shock a zone.")
    if shock.zone is None:
        return None
    names = geometry.zones[["zone", "name", "provider"]]
    for column in names:
        hit: Array = (names[column] == shock.zone).to_numpy(dtype=bool)
        if hit.any():
            return hit
    near = suggestion(shock.zone, set(names.to_numpy().ravel()))
    raise InputError(f"{key}.zone is {shock.zone!r}, which is not in {geometry.zones_file}.{near}")


def _crossing(geometry: AirspaceGeometry, zones: Array) -> Array:
    """The routes whose shortest path is charged in these zones."""
    paths = geometry.paths
    shortest = np.lexsort((paths.length_km, paths.route))[paths.first_of_route]
    crosses: Array = (paths.km @ zones.astype(float))[shortest] > 0
    return crosses


def _routes_hit(shock: ShockSettings, network: Network, key: str) -> Array:
    routes, aliases = network.routes, network.aliases
    merged = under_one_name(routes, aliases)
    origin, destination = merged["origin"], merged["destination"]
    if shock.airport is not None:
        field, name, known = "airport", shock.airport, [*origin, *destination]
        hit = (origin == aliases.get(name, name)) | (destination == aliases.get(name, name))
    else:
        field, name, known = "route", str(shock.route), route_names(routes)
        splits = [(name[:i], name[i + 1 :]) for i, letter in enumerate(name) if letter == "-"]
        ways = {"-".join(aliases.get(end, end) for end in ends) for ends in splits}
        hit = (origin + "-" + destination).isin(ways) | (destination + "-" + origin).isin(ways)
    if not hit.any():
        raise InputError(
            f"{key}.{field} is {name!r}, which is not in the route"
            f" table.{suggestion(name, set(known))}"
        )
    mask: Array = hit.to_numpy(dtype=bool)
    return mask


def _describe(shock: ShockSettings) -> str:
    what = shock.kind.replace("_", " ")
    if shock.factor is not None:
        what += f" {shock.factor - 1:+.0%}"
    elif isinstance(shock.value, str):
        what = f"{shock.value} ownership"
    elif shock.value is not None:
        what += f" {shock.value:.1%}" if shock.kind == "tax" else f" {shock.value:,.0f} h"
    if shock.zone:
        return f"{what} in {shock.zone}"
    return f"{what} at {where}" if (where := shock.airport or shock.route) else what
