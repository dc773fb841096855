import re

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from installer import ROOT, pins, pyproject

WHEELS = {pin.name: pin for pin in pins.read_pins(pins.WHEELS)}
REQUIRED = {canonicalize_name(each.name): each for each in map(Requirement, pyproject()["project"]["dependencies"])}


def test_the_pins_are_the_projects_dependencies():
    direct = {name for name, pin in WHEELS.items() if pin.needed_by is None}
    assert direct == set(REQUIRED), "installer/wheels.txt and pyproject.toml must name the same packages"


def test_every_pin_is_a_version_that_the_project_allows():
    assert [name for name, each in REQUIRED.items() if WHEELS[name].version not in each.specifier] == []


def test_no_pin_outlives_the_one_that_needed_it():
    assert [pin for pin in WHEELS.values() if pin.needed_by and pin.needed_by not in WHEELS] == []


def test_the_workflow_tests_with_the_python_that_is_shipped():
    workflow = (ROOT / ".github" / "workflows" / "windows.yml").read_text(encoding="utf-8")
    assert set(re.findall(r'python-version: "(.+)"', workflow)) == {pins.PYTHON}


@pytest.mark.parametrize("line", ["numpy>=2.1", "numpy==2.1.3", "numpy==2.1.3 --hash=sha256:12"])
def test_a_loose_pin_is_refused_with_its_line(tmp_path, line):
    (tmp_path / "wheels.txt").write_text(f"# heading\n{line}\n", encoding="utf-8")
    with pytest.raises(SystemExit, match=r"wheels\.txt:2"):
        pins.read_pins(tmp_path / "wheels.txt")
