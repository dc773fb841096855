"""What `headrace trials` and `headrace years` share."""

import argparse
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from core.analysis.indicators import energy_label
from core.commands.solving import add_give_way, add_input_arguments, interrupt_calls, progress_bar
from core.files.sheets import text_width
from core.i18n import _
from core.model.case import Case
from core.model.fields import OBJECTIVE_UNITS, OBJECTIVES
from core.units import Units


def add_shared_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    add_give_way(parser)
    parser.add_argument("--json", metavar="OUT", help=_("write the outcome of each year as JSON"))
    parser.add_argument("--xlsx", metavar="OUT", help=_("write the outcome as a workbook"))
    parser.add_argument(
        "--threads", type=int, metavar="N", help=_("how many years to work on at once; one a core by default")
    )


@contextmanager
def watched(arguments: argparse.Namespace, total: int) -> Iterator[dict[str, Any]]:
    """The options of a study: its threads, a progress bar on a terminal, and Ctrl+C as Stop."""
    stop = threading.Event()
    with interrupt_calls(stop.set), progress_bar("{bar} {n}/{total}", total) as show:
        yield {
            "threads": arguments.threads,
            "on_progress": lambda done, _total: show(done, ""),
            "should_stop": stop.is_set,
        }
    if stop.is_set():
        print(_("This was stopped early, so some years are missing."))


def objective_headers(case: Case, units: Units) -> list[str]:
    labels = energy_label(case), _("Peak level"), _("Peak release")
    return [f"{label} ({units.symbol(OBJECTIVE_UNITS[key])})" for label, key in zip(labels, OBJECTIVES, strict=True)]


def objective_texts(values: Sequence[float], units: Units) -> list[str]:
    return [f"{value / units.factor(OBJECTIVE_UNITS[key]):,.2f}" for value, key in zip(values, OBJECTIVES, strict=True)]


def print_table(rows: Sequence[Sequence[str]]) -> None:

    widths = [max(map(text_width, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(" " * (room - text_width(text)) + text for text, room in zip(row, widths, strict=True)))
