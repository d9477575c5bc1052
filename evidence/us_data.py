"""The published US files, in dollars of constant value."""

from pathlib import Path

import pandas as pd

CLIMB_MILES = 200  # Taxiing and climbing burn as much as this many more miles.


def read_fuel(folder: Path) -> pd.DataFrame:
    """By year: the consumer price `level`, a gallon's `price`, and `gallons_per_mile` a head."""
    nation = pd.read_csv(folder / "us_fuel_and_traffic.csv", index_col="year")
    level = nation["cpi"] / nation["cpi"].iloc[-1]
    miles = nation["passenger_miles"] + CLIMB_MILES * nation["passengers"]
    return pd.DataFrame(
        {
            "level": level,
            "price": nation["dollars_per_gallon"] / level,
            "gallons_per_mile": nation["gallons"] / miles,
        }
    )


def read_yearly_fares(folder: Path, fuel: pd.DataFrame) -> pd.DataFrame:
    """The DOT's Table 1a, which has a row per city pair and year."""
    table = pd.read_csv(folder / "dot_table1a_2010-2023.csv")
    names = {"distance": "miles", "total_passengers": "passengers", "avg_fare": "fare"}
    return _in_constant_dollars(table.rename(columns=names), fuel)


def read_quarterly_fares(folder: Path, fuel: pd.DataFrame) -> pd.DataFrame:
    """The DOT's Table 1, added up by year for the city pairs listed in all four quarters."""
    table = pd.read_csv(folder / "dot_table1_2022-2025.csv", thousands=",")
    fares = table["fare"].str.replace("[$,]", "", regex=True).astype(float)
    table = table.assign(year=table["Year"], sales=fares * table["passengers"])
    years = table.groupby(["year", "city1", "city2"], as_index=False).agg(
        miles=("nsmiles", "mean"),
        passengers=("passengers", "sum"),
        sales=("sales", "sum"),
        quarters=("quarter", "nunique"),
    )
    whole = years[years["quarters"] == 4]
    return _in_constant_dollars(whole.assign(fare=whole["sales"] / whole["passengers"]), fuel)


def _in_constant_dollars(table: pd.DataFrame, fuel: pd.DataFrame) -> pd.DataFrame:
    table = table.assign(fare=table["fare"] / table["year"].map(fuel["level"]))
    table = table.rename(columns={"city1": "origin", "city2": "destination"})
    return table.set_index(["year", "origin", "destination"])[["miles", "passengers", "fare"]]
