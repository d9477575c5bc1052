"""Write CSV that a spreadsheet cannot mistake for formulas, and that reads back unchanged."""

import re
from contextlib import suppress
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic_core import to_json

_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_CHUNK = 50_000


def escape_formula(text: str) -> str:
    """Prevent CSV injection: put an apostrophe before text that a spreadsheet would run."""
    return f"'{text}" if _FORMULA.match(text) else text


def unescape_formula(text: str) -> str:
    """Undo `escape_formula`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Write every number in full. This is several times faster than `DataFrame.to_csv`."""
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(map(_cell, frame.columns)) + "\n")
        for start in range(0, len(frame), _CHUNK):
            part = frame.iloc[start : start + _CHUNK]
            cells = []
            # Neighbouring columns of fractions are written together, which spares a text per cell.
            for fractions, names in groupby(part, lambda name: frame[name].dtype == np.float64):
                if fractions:
                    cells.append(_digits(part[list(names)].to_numpy().tolist())[1:-1].split("],["))
                else:
                    cells += [_cells(part[name]) for name in names]
            file.write("\n".join(map(",".join, zip(*cells, strict=True))) + "\n")


def read_back(path: Path, text_columns: tuple[str, ...]) -> pd.DataFrame:
    """Read a table that `write_csv` wrote, to the last digit."""

    def restored(cells: pd.Series) -> Any:
        if cells.name not in text_columns:
            with suppress(ValueError, OverflowError):
                return cells.astype("int64")
            with suppress(ValueError):
                return cells.where(cells != "", "nan").astype(float)
        return [unescape_formula(cell) for cell in cells]

    table = pd.read_csv(path, dtype=object, na_filter=False)
    return pd.DataFrame({name: restored(table[name]) for name in table})


def _digits(numbers: list[Any]) -> str:
    return to_json(numbers).decode()[1:-1].replace("NaN", "").replace("Infinity", "inf")


def _cells(column: pd.Series) -> list[str]:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "fi":
        return _digits(column.tolist()).split(",")
    codes, values = pd.factorize(column)
    cells: list[str] = np.array([*map(_cell, values), ""], dtype=object)[codes].tolist()
    return cells


def _cell(value: Any) -> str:
    text = escape_formula(value) if isinstance(value, str) else str(value)
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;\t\r\n]', text) else text
