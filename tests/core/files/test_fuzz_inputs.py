"""Spoilt case files, projects and workbooks end in a result or an `InputError`. FUZZ_ROUNDS makes the run longer."""

import io
import json
import os
import random
import zipfile
from collections import Counter
from datetime import datetime, timedelta

import msgspec
import pytest
from msgspec.structs import replace

from core import InputError, build_case, open_project
from core.files.case_file import parse_case
from core.files.project_file import decode_project, encode_project
from core.files.tables.containers import read_book
from core.files.tables.grid import Unusable
from core.files.workbook.changes import plan_import
from core.files.workbook.read import parse_workbook
from core.project.checks import check_plan
from core.project.from_case import project_from_case
from core.project.runs import is_outdated
from tests.projects import SAMPLES, full_project

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "100"))
NUMBERS = [0, -1, 1, 13, 0.5, 2**62, -(2**62), 1e-320, 1e15, 1e308, -1e308]
MOMENTS = ["0001-01-01T00:00:00", "9999-12-31T23:00:00", "2024-02-29T07:13:01", "2024-01-01T00:00:00+08:00"]
JUNK = [
    *NUMBERS,
    *MOMENTS,
    float("nan"),
    float("inf"),
    None,
    True,
    "",
    "upper",
    "r2",
    "hour",
    "\0",
    [],
    {},
    [[]],
    [1, 2],
]
CELLS = [
    *map(float, NUMBERS),
    *(None, True, " ", "x", "1,5", "#9", "(none)", "Yes", "上库", "Base", "Date", "|", "13-45", "1e999", "0001-01-01"),
    *("Cascade firm output (MW)", "Tailwater curve", "Backwater", "9.999999999999999e+999", "digits: x", "Hour"),
    *(datetime(9999, 12, 31), datetime(1900, 1, 1), datetime(2024, 2, 29, 7), timedelta(hours=8), Unusable()),
]


def spoilt(rng, tree):
    """One value somewhere in the tree is replaced or taken away."""
    keys = list(tree) if isinstance(tree, dict) else range(len(tree))
    key = rng.choice(keys)
    if isinstance(tree[key], dict | list) and tree[key] and rng.random() < 0.9:
        spoilt(rng, tree[key])
    elif rng.random() < 0.15:
        del tree[key]
    else:
        tree[key] = rng.choice(NUMBERS if isinstance(tree[key], float | int) and rng.random() < 0.7 else JUNK)
    return tree


def use(project):
    for plan in project.plans:
        errors = [problem for problem in check_plan(project, plan) if not problem.warning]
        try:
            build_case(project, plan)
        except InputError as error:
            assert list(error.problems) == errors
        else:
            assert not errors
    assert all(is_outdated(project, run) in (True, False) for run in project.runs)
    assert len(decode_project(encode_project(project)).stations) == len(project.stations)


def fuzz(read):
    outcomes = Counter()
    for seed in range(ROUNDS):
        try:
            project = read(random.Random(seed))
        except InputError as error:
            outcomes["refused"] += bool(str(error))
        else:
            use(project)
            outcomes["read"] += 1
    assert outcomes.total() == ROUNDS
    return outcomes


def test_case_files():
    text = (SAMPLES / "case-1.json").read_text(encoding="utf-8")

    def read(rng):
        case = parse_case(json.dumps(spoilt(rng, json.loads(text))).encode(), "")
        assert build_case(project_from_case(case)) == case
        return project_from_case(case)

    assert fuzz(read).keys() == {"read", "refused"}


def test_projects():
    with zipfile.ZipFile(SAMPLES / "project-1.headrace") as archive:
        members = {name: archive.read(name) for name in archive.namelist()}

    def read(rng):
        structure = msgspec.msgpack.encode(spoilt(rng, msgspec.msgpack.decode(members["project.msgpack"])))
        with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
            for name, member in (members | {"project.msgpack": structure}).items():
                archive.writestr(name, member)
        return decode_project(content.getvalue())

    assert fuzz(read).keys() == {"read", "refused"}


def test_workbooks():
    book = read_book(SAMPLES / "workbook-1-en.xlsx")

    def read(rng):
        sheet = rng.choice(book.sheets)
        rows = [[sheet.cell(row, column) for column in range(sheet.width())] for row in range(len(sheet.rows))]
        row = rng.choice(rows[1:] or rows) if rng.random() < 0.9 else rows[0]
        row[rng.randrange(len(row))] = rng.choice(CELLS)
        if rng.random() < 0.2:
            rows[rng.randrange(len(rows))] = rng.choice([[], row])
        sheets = tuple(replace(s, rows=tuple(map(tuple, rows))) if s is sheet else s for s in book.sheets)
        return plan_import(full_project(), parse_workbook(replace(book, sheets=sheets))).project

    assert fuzz(read).keys() == {"read", "refused"}


@pytest.mark.parametrize("name", ["case-1.json", "project-1.headrace", "workbook-1-zh.xlsx"])
def test_spoilt_bytes(name, tmp_path):
    content = (SAMPLES / name).read_bytes()

    def read(rng):
        at = rng.choice([rng.randrange(len(content)), len(content) - 1 - rng.randrange(200)])
        (tmp_path / name).write_bytes(content[:at] + rng.randbytes(rng.choice([0, 1, 1, 4])) + content[at + 1 :])
        return open_project(tmp_path / name)

    assert fuzz(read)["refused"]
