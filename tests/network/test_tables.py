import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from network.errors import InputError
from network.inputs import Reader
from network.tables import files
from network.tables.numbers import read
from network.tables.writing import read_back, write_csv

HEADER = ["origin", "destination", "passengers", "fare", "distance_km"]
ROWS = [["Tromsø", "NAN", "12345", "99.5", "1100"], ["NA", "São Paulo", "800", "1250.25", "650.5"]]
WANTED = pd.DataFrame(ROWS, columns=HEADER).astype(dict.fromkeys(HEADER[2:], float))
EUROPEAN = [
    ["Tromsø", "NAN", "12.345", "99,50 €", "1.100"],
    ["NA", "São Paulo", "800", "1.250,25 €", "650,5"],
]


def text(rows=ROWS, header=HEADER, sep=",", end="\n"):
    return "".join(sep.join(row) + end for row in [header, *rows])


def workbook(*sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


def zipped(content):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("routes.csv", content)
    return buffer.getvalue()


SAVED = {
    "plain": text(),
    "bom": text().encode("utf-8-sig"),
    "utf-16": text(sep="\t", end="\r\n").encode("utf-16"),
    "utf-16 unmarked": text().encode("utf-16-le"),
    "windows-1252": text(EUROPEAN, sep=";").encode("cp1252"),
    "old mac": text(end="\r"),
    "sep line": "sep=;\n" + text(EUROPEAN, sep=";"),
    "grouped": text(
        [
            ["Tromsø", "NAN", '"12,345"', "$99.50", "1 100"],
            ["NA", "São Paulo", "800", '"USD 1,250.25"', "650.5"],
        ]
    ),
    "titles": "Traffic by route\nYear: 2025, all carriers\n\n" + text(),
    "group row": "Route,,Market,,\n" + text(),
    "unit row": text([["", "", "per day", "EUR", "km"], *ROWS], [*HEADER[:4], "distance"]),
    "split header": text(
        [["origin", "destination", "", "", "km"], *ROWS],
        ["Airport", "", "Passengers", "Fare", "Distance"],
    ),
    "totals and notes": text() + "Total,,13145,,\n\nSource: our own counts, 2025\n* provisional\n",
    "bare totals": text() + ",,13145,,\n",
    "padding": ",,,,,,\n" + "".join(f",{line},\n,,,,,,\n" for line in text().splitlines()),
    "case and spaces": text(
        header=[" Origin ", "DESTINATION", "Passengers per day", "Fare (€)", "Distance KM"],
        sep=" , ",
    ),
    "pasted twice": text(ROWS[:1]) + text(ROWS[1:]),
    "gzip": gzip.compress(text().encode()),
    "zip": zipped(text()),
    "xlsx": workbook(
        [["About"]], [["Title"], [], HEADER, *WANTED.to_numpy().tolist(), ["Total", None, 13145]]
    ),
    "xlsx of text": workbook([HEADER, *EUROPEAN]),
}


@pytest.fixture
def routes_from(tmp_path):
    def load(content, decimal=None):
        path = tmp_path / "routes.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return Reader(decimal).routes(path)

    return load


@pytest.mark.parametrize("form", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(routes_from, form):
    assert routes_from(SAVED[form]).to_dict("list") == WANTED.to_dict("list")


@pytest.mark.parametrize("last", ["1.234", "inf", "many", ""])
def test_a_long_file_reads_like_a_short_one(routes_from, last):
    rows = [[f"0{i}", "007", "12345.5", "99.5", "1100"] for i in range(40_000)]
    content = text([*rows, ["A", "B", last, "1", "1"]])
    if last == "1.234":
        routes = routes_from(content)
        assert (routes["destination"].iloc[0], routes["passengers"].iloc[-1]) == ("007", 1.234)
    else:
        with pytest.raises(InputError, match="row 40002: passengers"):
            routes_from(content)


def test_units_in_the_header_are_converted(routes_from):
    header = "from,to,Passengers (thousands),Distance (miles),Block time (min),Load factor (%)\n"
    assert routes_from(header + "A,B,1.5,100,90,80\n").iloc[0].tolist()[2:] == pytest.approx(
        [1500, 0.8, 160.9344, 1.5]
    )


@pytest.mark.parametrize(
    ("written", "point", "comma"),
    [
        ("1,234", 1234, 1.234),
        ("0,125", None, 0.125),
        ("1.234.567", None, 1234567),
        ("12,34,567", 1234567, None),
        ("1'234.5", 1234.5, None),
        ("(12)", -12, -12),
        ("−1e3", -1000, -1000),
        ("80 %", 0.8, 0.8),
        ("1_000", None, None),
        ("nan", None, None),
        ("inf", None, None),
        ("1 2", None, None),
    ],
)
def test_numbers_under_each_decimal_mark(written, point, comma):
    readings = read([written])
    np.testing.assert_equal(
        [readings.point[0], readings.comma[0]], np.array([point, comma], dtype=float)
    )


@pytest.mark.parametrize(
    "content",
    ['origin,destination,passengers\nA,B,"1,234"\n', "origin;destination;passengers\nA;B;1,234\n"],
)
def test_an_ambiguous_number_is_not_guessed(routes_from, content):
    with pytest.raises(
        InputError, match=r"row 2: passengers is '1,234', which is ambiguous.*network\.decimal"
    ):
        routes_from(content)
    assert [routes_from(content, mark)["passengers"].item() for mark in ".,"] == [1234, 1.234]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            "Title\n\n" + text().replace("800", "not available"),
            "row 5: passengers is 'not available', which is not a number",
        ),
        (
            text().replace("12345", "not available").replace("99.5", "").replace("1100", ""),
            "row 2: passengers",
        ),
        (text().replace("800", "NaN"), "row 3: passengers is 'NaN'"),
        (text().replace("800", "-800"), "row 3: passengers is '-800', and must be at least 0"),
        (text().replace("800", ""), "row 3: passengers is empty"),
        (text().replace("São Paulo", ""), "row 3: destination is empty"),
        (text().replace("12345", "12,345"), "row 2: it has more cells than the header"),
        (text().replace("99.5", '"99,5"'), "Use one mark throughout"),
        (
            text([*ROWS, ["NAN", "Tromsø", "1", "1", "1"]]),
            "row 4: the route NAN-Tromsø repeats row 2",
        ),
        (text([["A", "A", "1", "1", "1"]]), "the same as the origin"),
        (
            text().replace("destination", "destnation"),
            "'destination' is missing.*Is it 'destnation'",
        ),
        (text().replace("fare", "passengers"), "two columns are named 'passengers'"),
        (text().replace("800", '"800'), "quotation mark"),
        (text([]), "no rows"),
        ("", "empty"),
        (text().encode() + b"\xff", "stray bytes"),
        (text([["Москва", "Казань", "1", "1", "1"]]).encode("cp1251"), "Save it as UTF-8"),
        (gzip.compress(text().encode())[:-12], "damaged"),
        (bytes(range(256)) * 9, r"routes\.csv"),
    ],
)
def test_a_bad_table_names_its_row_and_the_fix(routes_from, content, message):
    with pytest.raises(InputError, match=message):
        routes_from(content)


@pytest.mark.parametrize("limit", ["MAX_ROWS", "MAX_BYTES"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress, zipped])
def test_the_size_limit_counts_after_decompression(routes_from, monkeypatch, limit, pack):
    monkeypatch.setattr(files, limit, 5000)
    with pytest.raises(InputError, match="too large"):
        routes_from(pack(text(ROWS * 3000).encode()))


def test_written_names_stay_text_and_read_back_unchanged(tmp_path):
    names = ["=1+1", "+x", "-x", "@x", "'=x", "'tis", 'a,"b";c', "NA", "007", "Total"]
    numbers = np.random.default_rng(0).random(len(names)) * 1e5
    path = tmp_path / "routes.csv"
    write_csv(pd.DataFrame({"origin": names, "destination": "X", "passengers": numbers}), path)
    assert not any(line.lstrip('"')[0] in "=+-@" for line in path.read_text().splitlines())
    for table in (Reader().routes(path), read_back(path, ("origin",))):
        assert table["origin"].tolist() == names
        assert table["passengers"].tolist() == numbers.tolist()
