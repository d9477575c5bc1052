"""`import skytoll`, and files of a user's that hide its packages."""

import subprocess
import sys

import pytest

import scenarios
import skytoll
from tests.support import ROOT


def test_it_has_the_names_of_scenarios():
    assert skytoll.__all__ == scenarios.__all__
    assert all(getattr(skytoll, name) is getattr(scenarios, name) for name in skytoll.__all__)
    assert skytoll.figures.flow_map is scenarios.figures.flow_map


@pytest.mark.parametrize("name", ["network", "abm", "scenarios"])
def test_a_file_that_hides_a_package_is_named(tmp_path, name):
    (tmp_path / f"{name}.py").write_text("")
    code = f"import sys; sys.path.append({str(ROOT)!r}); import skytoll"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True
    )
    assert f"{name}.py hides skytoll's own package {name!r}" in done.stderr
