"""What the solving commands share: their input, Ctrl+C, and their output files."""

import argparse
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from core.compiling import KernelGroup
from core.files.disk import file_problem
from core.files.inputs import open_plan
from core.i18n import _
from core.model.case import Case
from core.model.limits import STANDARD_ORDER
from core.model.settings import Settings
from core.model.validation import check_case
from core.problems import InputError, Problem
from core.project.model import Plan, Project
from core.units import Units

Writer = Callable[[str], object]
Show = Callable[[float, str], None]


def add_input_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT", help=_("a case file, a Headrace workbook or a project"))
    parser.add_argument("--plan", metavar="NAME", help=_("the plan to take, if there are several"))


def add_give_way(parser: argparse.ArgumentParser) -> None:
    purpose = _("if no schedule keeps every limit, let them give way in order")
    parser.add_argument("--give-way", action="store_true", help=purpose)


def refuse_bad_options(arguments: argparse.Namespace) -> None:
    """Those that would otherwise fail, or do harm, only after the work."""
    Settings(threads=vars(arguments).get("threads"))
    taken = [Path(given).resolve() for given in filter(None, map(vars(arguments).get, ("input", "rules")))]
    for output in filter(None, map(vars(arguments).get, ("out", "json", "xlsx"))):
        if (path := Path(output).resolve()) in taken:
            raise InputError(file_problem(output, _("each output needs a file of its own, apart from the input")))
        if not path.parent.is_dir():
            raise InputError(file_problem(output, _("its folder does not exist")))
        taken.append(path)


def opened_plan(arguments: argparse.Namespace) -> tuple[Project, Plan, Case]:
    refuse_bad_options(arguments)
    return open_plan(arguments.input, arguments.plan, STANDARD_ORDER if vars(arguments).get("give_way") else ())


def print_warnings(case: Case, units: Units) -> None:
    for problem in check_case(case, units=units):
        print(_("Warning: {problem}").format(problem=problem), file=sys.stderr)


def announce_compiling(kernels: KernelGroup) -> None:
    if not kernels.is_compiled():
        print(_("Compiling. This happens only once, and takes up to a minute."), file=sys.stderr)


@contextmanager
def progress_bar(form: str = "{percentage:3.0f}% {bar:24} {desc}", total: int = 1) -> Iterator[Show]:
    """Shown only on a terminal. Call it with how much is done, and what is going on."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield lambda _done, _text: None
        return
    from tqdm import tqdm

    with tqdm(total=total, leave=False, bar_format=form) as bar:

        def show(done: float, text: str) -> None:
            bar.set_description_str(text, refresh=False)
            bar.update(min(done, total) - bar.n)

        yield show


@contextmanager
def interrupt_calls(stop: Callable[[], None]) -> Iterator[None]:
    """Ctrl+C acts as Stop, which keeps what was found so far."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGINT, lambda _number, _frame: stop())
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


def write_outputs(arguments: argparse.Namespace, **writers: Writer) -> None:
    """Write those that were asked for, by the names of their options. One that is locked does not cost the others."""
    problems: list[Problem] = []
    for option, write in writers.items():
        try:
            if path := getattr(arguments, option):
                write(path)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)
