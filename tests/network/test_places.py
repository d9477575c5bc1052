import pytest

from network.places import locate


@pytest.mark.parametrize(
    ("name", "latitude", "longitude"),
    [
        ("OSL", 60.2, 11.1),
        ("ENGM", 60.2, 11.1),
        ("osl", 60.2, 11.1),
        ("NAN", -17.8, 177.4),
        ("Tromso", 69.7, 18.9),
        ("Portland, ME", 43.6, -70.3),
        ("Portland, Oregon", 45.6, -122.7),
        ("Paris, FR", 48.9, 2.4),
        ("Bergen (BGO)", 60.3, 5.2),
        ("Mission/McAllen/Edinburg, TX", 26.2, -98.2),
        ("New York City, NY (Metropolitan Area)", 40.7, -73.9),
    ],
)
def test_codes_and_cities_are_found(name, latitude, longitude):
    assert locate([name]).places[name][:2] == pytest.approx((latitude, longitude), abs=0.4)


def test_a_clashing_faa_code_stays_in_a_domestic_us_network(us):
    assert locate([*us.graph, "MQJ"], "US").places["MQJ"].country == "US"


def test_a_citys_own_name_and_its_english_one_agree():
    found = locate(["München", "Munich", "Köln", "Wien", "Lisboa", "Turin"]).places
    assert found["München"][:2] == found["Munich"][:2]
    assert [found[name].country for name in ("Köln", "Wien", "Lisboa", "Turin")] == [
        "DE",
        "AT",
        "PT",
        "IT",
    ]


def test_what_is_ambiguous_or_unknown_is_listed():
    located = locate(["Portland", "Xyzzy", "Seattle", "Denver"])
    assert located.problems["Portland"].startswith("ambiguous")
    assert located.problems["Xyzzy"] == "unknown"
    assert set(located.places) == {"Seattle", "Denver"}


def test_a_namesake_goes_to_the_networks_country_and_that_is_said():
    located = locate(["Sydney", "Canberra", "Darwin", "Hobart"])
    assert located.places["Sydney"].country == "AU"
    assert "Sydney" in located.notes[0]
    assert "Sydney" in locate(["Sydney"]).problems
