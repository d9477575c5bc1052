"""Small helpers that several test files use."""

import importlib.util
import json
import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from scenarios import load

ROOT = Path(__file__).parents[1]
REFERENCE = ROOT / "tests" / "reference"
EXPECTED = json.loads((REFERENCE / "expected.json").read_text())
SKYTOLL = [sys.executable, "-m", "scenarios"]


def case(name, overrides=None):
    return load(REFERENCE / f"{name}.toml", overrides)


def seeds(quick, total):
    """The first few seeds always run, and the rest only in the full suite."""
    return [pytest.param(seed, marks=[pytest.mark.slow] * (seed >= quick)) for seed in range(total)]


def skip_outside_ci(reason):
    (pytest.fail if os.environ.get("SKYTOLL_NO_SKIPS") else pytest.skip)(reason)


def needs(module, extra):
    if not importlib.util.find_spec(module):
        skip_outside_ci(f"needs {module}, from the {extra} extra")


def contents(folder):
    return {
        path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)


@contextmanager
def background(*command, cwd=None):
    with subprocess.Popen([*map(str, command)], cwd=cwd, stdout=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()
