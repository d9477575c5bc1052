"""Load a route table as a user would: from a scenario file."""

from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from scenarios import Scenario, load


def scenario_of(routes: pd.DataFrame, settings: Mapping[str, Any]) -> Scenario:
    """A scenario on these routes, with these dotted keys."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        routes.to_csv(folder / "routes.csv", index=False)
        (folder / "scenario.toml").write_text('[network]\nroutes = "routes.csv"\n')
        return load(folder, settings)
