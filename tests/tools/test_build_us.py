"""The script that builds the `us` preset."""

from tools.build_us import build


def test_the_us_script_keeps_pairs_with_daily_service(tmp_path):
    (tmp_path / "flights.csv").write_text(
        "origin,destination,count\nSEA,DEN,183\nDEN,SEA,183\nSEA,LAX,364\n"
    )
    build(tmp_path / "flights.csv", tmp_path)
    assert (tmp_path / "us-routes.csv").read_text().splitlines()[1:][0].startswith("DEN,SEA,132.8,")
    assert len((tmp_path / "us-airports.csv").read_text().splitlines()) == 3
