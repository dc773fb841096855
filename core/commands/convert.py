"""`headrace convert`: between case file, workbook and project."""

import argparse
import sys
from pathlib import Path

from core.commands.parser import SUCCESS
from core.files.case_file import write_case
from core.files.disk import file_problem
from core.files.inputs import load_case, open_project
from core.files.project_file import PROJECT_SUFFIX, write_project
from core.i18n import _
from core.problems import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT", help=_("a case file, a Headrace workbook or a project"))
    parser.add_argument(
        "output", metavar="OUTPUT", help=_("a case file (.json), workbook (.xlsx) or project (.headrace)")
    )
    parser.add_argument("--plan", metavar="NAME", help=_("the plan that a case file is to hold, if there are several"))


def run(arguments: argparse.Namespace) -> int:
    suffix = Path(arguments.output).suffix.lower()
    if suffix not in (".json", ".xlsx", PROJECT_SUFFIX):
        raise InputError(file_problem(arguments.output, _("its name must end in .json, .xlsx or .headrace")))
    if suffix == ".json":
        write_case(load_case(arguments.input, arguments.plan), arguments.output)
        return SUCCESS
    if arguments.plan is not None:
        raise InputError(_("--plan is only for a case file: a workbook or project holds all plans"))
    project = open_project(arguments.input)
    if suffix == PROJECT_SUFFIX:
        write_project(project, arguments.output)
    else:
        from core.files.workbook.write import write_workbook

        write_workbook(project, arguments.output)
        if project.runs:
            print(_("A workbook holds the inputs only: the runs stay in the project."), file=sys.stderr)
    return SUCCESS
