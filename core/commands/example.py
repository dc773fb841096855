"""`headrace example`: the example as a file, in the command's language."""

import argparse

from core.commands.convert import add_output_arguments, write_by_extension
from core.files.inputs import find_plan
from core.model.case import Case
from core.project.build import build_case
from core.project.example import example_project


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_output_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    return write_by_extension(arguments, example_project, _case)


def _case(plan_name: str | None) -> Case:
    project = example_project()
    return build_case(project, None if plan_name is None else find_plan(project, plan_name))
