"""A sweep's finished runs on disk, a line each, so that a killed sweep can resume."""

import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from network.errors import InputError
from scenarios.config.toml_files import check_version
from scenarios.storage.failures import explaining
from scenarios.storage.folders import drafting, holding
from scenarios.storage.locks import remove_file
from scenarios.studies.sweeps.fingerprint import Sweep, changed_parts, fingerprint

WAIT_SECONDS = 2  # Another sweep in the same folder may take hours, so waiting is of little use.
_DRAFT_OF_A_RESULT = re.compile(r"\.(skytoll-(draft|lock)|[0-9a-f]{8})\.(results\.csv|\w+\.png)")


@contextmanager
def open_journal(folder: Path, sweep: Sweep) -> Iterator["Journal"]:
    """The journal of this same sweep, or a new one. No other command can write there meanwhile."""
    with holding(folder, "sweep", WAIT_SECONDS):
        with explaining(folder):
            journal = Journal(folder, sweep)
            for path in folder.iterdir():
                if _DRAFT_OF_A_RESULT.fullmatch(path.name):
                    remove_file(path)
        yield journal


class Journal:
    """A sweep's finished runs. `open_journal` makes one."""

    def __init__(self, folder: Path, sweep: Sweep) -> None:
        self.path, self.size = folder / "journal.jsonl", sweep.design.size
        if not (folder / "sweep.json").exists():
            with drafting(folder, "sweep") as draft:
                text = json.dumps(fingerprint(sweep), indent=1, default=str)
                (draft / "sweep.json").write_text(text, encoding="utf-8")
                (draft / self.path.name).touch()
            return
        try:
            earlier = dict(json.loads((folder / "sweep.json").read_text(encoding="utf-8")))
        except (ValueError, TypeError):
            raise InputError(f"{folder}: sweep.json is damaged. Choose another folder.") from None
        check_version(earlier.get("format_version"), str(folder))
        if changed := changed_parts(earlier, sweep):
            raise InputError(
                f"{folder} holds a sweep whose {' and '.join(changed)} changed since it began, so"
                " it cannot be resumed. Undo the change, or choose another folder."
            )
        with self.path.open(
            "a+b"
        ) as file:  # A kill or a full disk may have cut the last line short.
            file.seek(0)
            file.truncate(sum(len(line) for line in file if line.endswith(b"\n")))

    def rows(self) -> Iterator[dict[str, Any]]:
        """The finished runs, in the order in which they finished. A damaged line is run again."""
        with explaining(self.path), self.path.open("rb") as file:
            for line in file:
                try:
                    row = json.loads(line)
                except ValueError:
                    continue
                run = row.get("run") if isinstance(row, dict) else None
                if isinstance(run, int) and 0 <= run < self.size:
                    yield row

    def add(self, rows: list[dict[str, Any]]) -> None:
        """Keep these runs."""
        # Unlike "a", this mode does not start a second journal if the first has been removed.
        with explaining(self.path), self.path.open("r+", encoding="utf-8") as file:
            file.seek(0, os.SEEK_END)
            file.writelines(json.dumps(row, default=str) + "\n" for row in rows)
