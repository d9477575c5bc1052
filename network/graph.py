"""The air-route graph: airports with their coordinates, and routes with their data."""

from collections.abc import Mapping

import networkx as nx
import numpy as np
import pandas as pd

from network.places import Place, is_code, locate

AIRPORT_COLUMNS = ["airport", "latitude", "longitude", "name"]


def build_graph(routes: pd.DataFrame, airports: pd.DataFrame) -> nx.Graph:
    """An edge per route. Its `position` keeps the table's order, which a graph does not."""
    graph = nx.Graph()
    columns = {name: routes[name].tolist() for name in routes}
    columns["position"] = list(range(len(routes)))
    records = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
    graph.add_edges_from((route["origin"], route["destination"], route) for route in records)
    nx.set_node_attributes(graph, airports.set_index("airport").to_dict("index"))
    return graph


def route_table(graph: nx.Graph) -> pd.DataFrame:
    """The edges' data as columns, in the order of the table that made them."""
    records = sorted((data for *_, data in graph.edges(data=True)), key=lambda d: d["position"])
    names = [name for name in records[0] if name != "position"]
    return pd.DataFrame({name: [record[name] for record in records] for name in names})


def airport_table(places: Mapping[str, Place]) -> pd.DataFrame:
    """Located places in the form of an airports table."""
    rows = [(name, *place[:3]) for name, place in places.items()]
    return pd.DataFrame(rows, columns=AIRPORT_COLUMNS)


def airports_of(routes: pd.DataFrame, given: pd.DataFrame | None) -> pd.DataFrame:
    """The coordinates of the routes' ends: those given, and those of known airport codes.

    Without a table, codes are looked up only if most names are real ones, since a made-up name
    such as AAA can be a real code by chance.
    """
    ends = pd.unique(routes[["origin", "destination"]].to_numpy().ravel()).tolist()
    known = set() if given is None else set(given["airport"])
    codes = [name for name in ends if name not in known and is_code(name)]
    worth_trying = given is not None or len(codes) > 0.8 * len(ends)
    places = locate(codes).places if codes and worth_trying else {}
    if given is None:
        return airport_table(places if len(places) > 0.8 * len(ends) else {})
    given = given[given["airport"].isin(ends)].reindex(columns=AIRPORT_COLUMNS, fill_value="")
    return pd.concat([given, airport_table(places)], ignore_index=True) if places else given


def from_graph(graph: nx.Graph) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """Any NetworkX graph as a route table, and an airports table if its nodes have coordinates."""
    edges = [{"origin": u, "destination": v, **data} for u, v, data in graph.edges(data=True)]
    nodes = []
    for node, data in graph.nodes(data=True):
        latitude = data.get("latitude", data.get("lat", np.nan))
        longitude = data.get("longitude", data.get("lon", np.nan))
        if pd.notna(latitude) and pd.notna(longitude):
            nodes.append((node, latitude, longitude, data.get("name", "")))
    return pd.DataFrame(edges), pd.DataFrame(nodes, columns=AIRPORT_COLUMNS) if nodes else None
