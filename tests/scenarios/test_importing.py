import json

import networkx as nx
import pandas as pd
import pytest

from scenarios import import_network, load

TRAFFIC = pd.DataFrame(
    {"From": ["OSL", "OSL"], "To": ["BGO", "TOS"], "Pax": [5400, 3000], "Fare": [110, None]}
)


def test_import_then_run(command, tmp_path):
    TRAFFIC.to_excel(tmp_path / "traffic.xlsx", index=False)
    done = command("import", "traffic.xlsx", "--out", "study")
    assert all(
        words in done.out
        for words in ("2 routes", "Assumed", "on 1 of 2 routes", "skytoll run study")
    )
    assert (
        json.loads(command("run", "study/scenario.toml", "--no-plots", "--json").out)["status"]
        == "converged"
    )
    written, first = (
        pd.read_csv(tmp_path / "study" / "routes.csv"),
        load("study").run(rounds=0).routes,
    )
    for column in ("passengers", "fare", "flights"):
        assert first[column].tolist() == pytest.approx(written[column].tolist(), rel=1e-9)


def test_assumed_cells_follow_their_keys_until_they_are_edited(command, tmp_path):
    import_network(TRAFFIC, "study")
    path = tmp_path / "study" / "routes.csv"
    table = pd.read_csv(path)
    dearer = {"defaults.base_fare": 249.6}
    assert load("study", dearer).routes["fare"].tolist() == pytest.approx(
        [110, table["fare"][1] + 100]
    )
    table.assign(fare=[110, 175]).to_csv(path, index=False)
    assert load("study", dearer).routes["fare"].tolist() == [110, 175]
    TRAFFIC.to_csv(tmp_path / "traffic.csv")
    assert "routes.csv has been edited" in command("import", "traffic.csv", "--out", "study").err


def test_a_graph_with_its_own_coordinates():
    graph = nx.DiGraph(
        [("=here", "there", {"passengers": 60}), ("there", "=here", {"passengers": 40})]
    )
    nx.set_node_attributes(graph, {"=here": {"lat": 0, "lon": 0}, "there": {"lat": 0, "lon": 9}})
    route = import_network(graph).scenario.routes.iloc[0]
    assert (route["origin"], route["passengers"]) == ("=here", 100)
    assert route["distance_km"] == pytest.approx(1000.75, abs=0.01)


def test_the_written_scenario_is_feasible_even_for_a_tiny_market(tmp_path):
    result = import_network(TRAFFIC.assign(Fare=5, Flights=[2000, 1500]), tmp_path)
    assert load(tmp_path).solve().status == "optimal"
    assert "lowered" in result.assumed[-1]
