"""Eurostat's avia_par: a row per measure and reporting airport, and a column per period."""

import re

import numpy as np

from network.errors import InputError
from network.statistics.formats.format import Format
from network.tables.grids import Column, as_text
from network.tables.headers import Heading, key
from network.tables.table import Opened, Table

# Passengers on board fill the seats of a flight, so they come before passengers carried.
_MEASURES = {"passengers": ("PAS_BRD", "PAS_CRD"), "flights": ("CAF_PAS",), "seats": ("ST_PAS",)}
_PAIR = re.compile(r"([A-Z]{2})_(\w{4})_([A-Z]{2})_(\w{4})")
_PERIOD = re.compile(r"\d{4}(-?[QM]?\d\d?)?")
_FLAGS = re.compile(r"\s*[a-z]{1,3}$")


def _reshape(opened: Opened) -> Table:
    """A row per airport pair and period, with flags stripped and international routes marked."""
    labels = opened.header.labels
    periods = [i for i, label in enumerate(labels) if _PERIOD.fullmatch(label)]
    packed = [i for i, label in enumerate(labels) if re.search("freq|trameas|airppr", key(label))]
    wide = opened.read(
        [str(packed[-1])], {str(i): Heading(i, labels[i], frozenset()) for i in packed + periods}
    )
    rows: dict[str, dict[tuple[str, ...], int]] = {}
    names = [key(name).removesuffix("period") for i in packed for name in labels[i].split(",")]
    for position in range(len(wide.rows)):
        parts = ",".join(str(wide.columns[str(i)][position]) for i in packed).split(",")
        row = dict(zip(names, map(str.strip, parts), strict=False))
        if ends := _PAIR.fullmatch(row.get("airpprtime", "")):
            # The current layout has a row for each frequency.
            rows.setdefault(row.get("trameas", ""), {})[*ends.groups(), row.get("freq", "")] = (
                position
            )
    chosen = {
        field: rows[found[0]]
        for field, codes in _MEASURES.items()
        if (found := [code for code in codes if code in rows])
    }
    if "passengers" not in chosen or not periods:
        raise InputError(
            f"{opened.name}: passengers are missing. Download avia_par as TSV, with the measure "
            "PAS_BRD or PAS_CRD."
        )

    pairs = list(chosen["passengers"])
    cells = np.full((len(wide.rows) + 1, len(periods)), "", dtype=object)
    for index, i in enumerate(periods):
        column = wide.columns[str(i)]
        bare = [
            _FLAGS.sub("", v) if isinstance(v, str) and v[:1] in ":0123456789" else v
            for v in column.values
        ]
        cells[:-1, index] = np.array(["" if as_text(v) == ":" else v for v in bare], dtype=object)[
            column.codes
        ]
    figures = {field: cells[[at.get(pair, -1) for pair in pairs]] for field, at in chosen.items()}
    pair, period = np.nonzero(figures["passengers"] != "")
    columns = {field: Column.of(values[pair, period]) for field, values in figures.items()}
    for name, part in zip(
        ("origin_country", "origin", "destination_country", "destination"),
        zip(*pairs, strict=True),
        strict=False,
    ):
        columns[name] = Column.of(np.array(part, dtype=object)[pair])
    columns["period"] = Column(period, [labels[i] for i in periods])
    fields = {name: Heading(0, name, frozenset()) for name in columns}
    file_rows = wide.rows[list(chosen["passengers"].values())][pair]
    return Table(wide.name, fields, columns, file_rows, notes=wide.notes)


AVIA_PAR = Format(
    name="Eurostat avia_par",
    signature=(
        ("unit,tra_meas,airp_pr\\time",),
        ("freq,unit,tra_meas,airp_pr\\TIME_PERIOD",),
        ("tra_meas", "airp_pr\\time"),
        ("tra_meas", "airp_pr\\TIME_PERIOD"),
    ),
    per="period",
    both_directions=True,
    repeats="mean",  # Both ends report a domestic route.
    seats_are_totals=True,
    decimal=".",
    reshape=_reshape,
)
