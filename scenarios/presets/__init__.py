"""The scenarios that ship with skytoll. Each TOML file in this folder is one."""

from pathlib import Path

FOLDER = Path(__file__).parent
PRESETS = {path.stem: path for path in sorted(FOLDER.glob("*.toml"))}
STARTER = FOLDER / "starter"
