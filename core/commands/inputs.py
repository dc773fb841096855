"""The input that the solving commands share."""

import argparse
from pathlib import Path

from core.files.disk import file_problem
from core.files.inputs import open_plan
from core.i18n import _
from core.model.case import Case
from core.model.settings import Settings
from core.problems import InputError
from core.project.model import Plan, Project


def add_input_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT", help=_("a case file, a Headrace workbook or a project"))
    parser.add_argument("--plan", metavar="NAME", help=_("the plan to take, if there are several"))


def opened_plan(arguments: argparse.Namespace) -> tuple[Project, Plan, Case]:
    """It first refuses what would otherwise fail, or do harm, only after the work."""
    Settings(threads=arguments.threads)
    taken = [Path(arguments.input).resolve()]
    for output in filter(None, (arguments.json, arguments.xlsx)):
        if (path := Path(output).resolve()) in taken:
            raise InputError(file_problem(output, _("each output needs a file of its own, apart from the input")))
        if not path.parent.is_dir():
            raise InputError(file_problem(output, _("its folder does not exist")))
        taken.append(path)
    return open_plan(arguments.input, arguments.plan)
