"""What `headrace trials` and `headrace years` share."""

import argparse
import json
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from core.analysis.batch import OnProgress
from core.files.disk import file_problem, write_bytes
from core.files.inputs import find_plan, open_project
from core.i18n import _
from core.model.fields import OBJECTIVE_UNITS, OBJECTIVES
from core.model.result import Schedule
from core.model.settings import Settings
from core.problems import InputError
from core.project.model import Plan, Project
from core.units import Units


def add_shared_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT", help=_("a case file, a Headrace workbook or a project"))
    parser.add_argument("--plan", metavar="NAME", help=_("the plan to take, if there are several"))
    parser.add_argument("--json", metavar="OUT", help=_("write the outcome of each year as JSON"))
    parser.add_argument("--xlsx", metavar="OUT", help=_("write the outcome as a workbook"))
    parser.add_argument(
        "--threads", type=int, metavar="N", help=_("how many years to work on at once; one a core by default")
    )


def opened_plan(arguments: argparse.Namespace) -> tuple[Project, Plan]:
    """It first refuses what would otherwise fail, or do harm, only after the work."""
    Settings(threads=arguments.threads)
    taken = [Path(arguments.input).resolve()]
    for output in filter(None, (arguments.json, arguments.xlsx)):
        if (path := Path(output).resolve()) in taken:
            raise InputError(file_problem(output, _("each output needs a file of its own, apart from the input")))
        if not path.parent.is_dir():
            raise InputError(file_problem(output, _("its folder does not exist")))
        taken.append(path)
    project = open_project(arguments.input)
    return project, find_plan(project, arguments.plan)


@contextmanager
def progress_bar(total: int) -> Iterator[OnProgress]:
    """Shown only on a terminal."""
    from tqdm import tqdm

    with tqdm(total=total, leave=False, disable=None, bar_format="{bar} {n}/{total}") as bar:
        yield lambda done, _total: bar.update(done - bar.n)


def objective_headers(units: Units) -> list[str]:
    labels = _("Weighted energy"), _("Peak level"), _("Peak release")
    return [f"{label} ({units.symbol(OBJECTIVE_UNITS[key])})" for label, key in zip(labels, OBJECTIVES, strict=True)]


def objective_texts(values: Sequence[float], units: Units) -> list[str]:
    return [f"{value / units.factor(OBJECTIVE_UNITS[key]):,.2f}" for value, key in zip(values, OBJECTIVES, strict=True)]


def print_table(rows: Sequence[Sequence[str]]) -> None:
    def width(text: str) -> int:
        return len(text) + sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)

    widths = [max(map(width, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(" " * (room - width(text)) + text for text, room in zip(row, widths, strict=True)))


def schedule_mapping(schedule: Schedule) -> dict[str, Any]:
    """As a result file holds it."""
    storage = {key: values.tolist() for key, values in schedule.storage_m3.items()}
    return dict(zip(OBJECTIVES, schedule.objectives, strict=True)) | {"storage_m3": storage}


def write_json(path: str, mapping: dict[str, Any]) -> None:
    write_bytes(path, json.dumps({"format": 1, **mapping}, ensure_ascii=False).encode())
