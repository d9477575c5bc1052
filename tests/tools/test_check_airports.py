"""The rules that decide which airports are misplaced, on made-up ones. 0.1° north is 11 km."""

import pandas as pd
import pytest

from tools.check_airports import as_sexagesimal, compared, corrections, counts

# An airport's latitude in the old and new releases, in OpenTravelData, and for the witness.
LATITUDES = {
    "FIN": (10.7, 10.7, 10.7, 10.7),  # all agree
    "OUT": (20.9, 20.9, 20.7, 20.7),  # both releases are outvoted
    "OTH": (30.7, 30.7, 30.9, 30.7),  # OpenTravelData is outvoted
    "FIX": (40.9, 40.7, 40.9, 40.7),  # the new release corrected it
    "MOV": (45.7, 45.9, 45.7, 45.7),  # it may have moved since the witness saw it
    "DMS": (50.75, 50.45, 50.75, 50.75),  # 50° 45′ is written 50.45 in the new release
    "ALL": (60.7, 60.7, 60.8, 60.9),  # no two agree
    "FAA": (70.9, 70.9, 70.7, 70.7),  # as OUT, but with an FAA identifier
}


@pytest.fixture
def releases():
    codes = list(LATITUDES)
    shared = {"icao": [f"X{code}" for code in codes], "iata": codes, "lon": 0.0}
    old, new, other, witness = (
        pd.DataFrame({**shared, "lat": column}) for column in zip(*LATITUDES.values(), strict=True)
    )
    lid = ["FAA" * (code == "FAA") for code in codes]
    return [compared(table.assign(lid=lid), other.assign(rank=0), witness) for table in (old, new)]


def test_an_airport_is_corrected_only_on_two_counts(releases):
    found = corrections(releases).set_index("iata")
    assert found["latitude"].to_dict() == {"DMS": 50.75, "FIX": 40.7, "OUT": 20.7}
    assert [reason.split()[0] for reason in found["reason"]] == ["minutes", "corrected", "outvoted"]


def test_the_counts_for_the_new_release(releases):
    # All but FIN are apart. The witness backs OTH and FIX, is against four, and undecided on ALL.
    assert list(counts(releases[1], corrections(releases)).values()) == [8, 8, 7, 2, 4, 1, 2]


def test_decimals_read_as_minutes_and_seconds():
    read = as_sexagesimal(pd.DataFrame({"lat": [50.5405, 1.75], "lon": [-4.2904, 1.007]}))
    assert read.iloc[0].tolist() == pytest.approx(
        [50 + 54 / 60 + 5 / 3600, -4 - 29 / 60 - 4 / 3600]
    )
    assert read.iloc[1].isna().all()  # 75 minutes, and 70 seconds
