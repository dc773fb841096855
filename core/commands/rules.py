"""`headrace rules`: operating rules that need no foresight, learnt from the whole record."""

import argparse
import threading
from functools import partial

import core
from core.analysis import rules as telling
from core.commands.other_years import print_table
from core.commands.parser import INTERRUPTED, SUCCESS, printed_at_once
from core.commands.solving import (
    add_input_arguments,
    announce_compiling,
    interrupt_calls,
    print_warnings,
    progress_bar,
    refuse_bad_options,
    write_outputs,
)
from core.files.inputs import find_plan, open_project
from core.files.rules_file import write_report, write_rules
from core.i18n import _
from core.model.case import Case
from core.model.rules import RULES_KINDS, USUAL_DEPTH, USUAL_RELIABILITY, WAY_LABELS, Entry, Study
from core.operation import KERNELS
from core.project.whole_record import record_case
from core.units import Units


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    add = parser.add_argument
    add("--out", metavar="RULES", required=True, help=_("write the rules to this file"))
    add("--kind", choices=RULES_KINDS, help=_("by default all three are learnt, and the recommended one is written"))
    purpose = _("percent of periods that hold the firm output, or of years for conventional; 95 by default")
    add("--reliability", type=float, default=USUAL_RELIABILITY, metavar="PERCENT", help=purpose)
    purpose = _("percent of the firm output that a drought may cut; 40 by default")
    add("--depth", type=float, default=USUAL_DEPTH, metavar="PERCENT", help=purpose)
    add("--json", metavar="REPORT", help=_("write the figures and the chart as JSON"))
    add("--xlsx", metavar="OUT", help=_("write the workbook to hand in"))
    add("--seed", type=int, default=1, metavar="N", help=_("the same seed gives the same result; 1 by default"))
    add("--threads", type=int, metavar="N", help=_("how many threads to use; all cores by default"))


def run(arguments: argparse.Namespace) -> int:
    refuse_bad_options(arguments)
    project = open_project(arguments.input)
    record = record_case(project, find_plan(project, arguments.plan) if arguments.plan else None)
    print_warnings(record, project.units)
    if (study := _learn(record, arguments)) is None:
        return INTERRUPTED
    study = telling.with_own_entries(project, record, study)
    entry = study.entry(arguments.kind) or study.recommended
    assert entry.rules is not None
    with printed_at_once():
        _print(study, entry, project.units)
    write_outputs(
        arguments,
        out=partial(write_rules, entry.rules),
        json=partial(write_report, record, study, entry),
        xlsx=partial(_write_workbook, record, study, entry, project.units),
    )
    return SUCCESS


def _write_workbook(record: Case, study: Study, entry: Entry, units: Units, path: str) -> None:
    from core.files.rules_workbook import rules_book

    rules_book(record, study, entry, units).save(path)


def _learn(record: Case, arguments: argparse.Namespace) -> Study | None:
    announce_compiling(KERNELS)
    stop = threading.Event()
    with interrupt_calls(stop.set), progress_bar() as show:
        return core.learn_rules(
            record,
            [arguments.kind] if arguments.kind else RULES_KINDS,
            reliability_percent=arguments.reliability,
            depth_percent=arguments.depth,
            seed=arguments.seed,
            threads=arguments.threads,
            on_progress=lambda progress: show(progress.fraction, _(WAY_LABELS[progress.way])),
            should_stop=stop.is_set,
        )


def _print(study: Study, entry: Entry, units: Units) -> None:
    assert entry.rules is not None
    print(telling.record_text(study, units))
    firm = units.text(round(entry.rules.firm_output_kw), "kW")
    print(_("{name}: a firm output of {firm}").format(name=_(WAY_LABELS[entry.way]), firm=firm))
    sides = {telling.LEARNT: [each.learnt for each in study.entries]}
    if entry.left_out:
        sides[telling.LEFT_OUT] = [each.expected for each in study.entries]
    for title, figures in sides.items():
        rows = [[_(title), *(f"{_(each.label)} ({units.symbol(each.unit)})" for each in telling.FIGURES)]]
        rows += [
            [name, *(f"{(each.of(row) or 0) / units.factor(each.unit):,.1f}" for each in telling.FIGURES)]
            for name, row in zip(telling.way_names(study), figures, strict=True)
        ]
        print()
        print_table(rows)
    print("", telling.gain_without_foresight(study, units), *telling.cautions(study, entry, units), sep="\n")
