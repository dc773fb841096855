"""A project's rules: its own beside the learnt ones, the table that compares them, and what to say of it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import timedelta
from typing import NamedTuple

from msgspec.structs import replace

from core.analysis.practice import zone_tables
from core.analysis.ranking import energy_share_text, rounded_text
from core.i18n import N_, _
from core.model.case import Case
from core.model.rules import WAY_LABELS, Entry, Figures, Rules, Study
from core.operation.record import with_firm_output
from core.operation.running import Runner, ZoneTables
from core.problems import InputError
from core.project.model import Project
from core.units import Units, number_text

_ENOUGH_YEARS = 30
_NOT_LEARNT = ("today", "plain", "ceiling")
LEARNT, LEFT_OUT = N_("Years learnt from"), N_("Years left out")
ABOUT_LEFT_OUT = N_(
    "Years left out: the record is cut in three, and each part is run by rules learnt from the other two. "
    "These are the figures to expect. Only the ceiling knows the future, and it keeps no firm output."
)


class Figure(NamedTuple):
    key: str
    label: str
    unit: str

    def of(self, figures: Figures | None) -> float | None:
        return None if figures is None else getattr(figures, self.key) * (100 if self.unit == "%" else 1)


FIGURES = (
    Figure("energy_kwh", N_("Mean yearly energy"), "kWh"),
    Figure("reliability", N_("Reliability by periods"), "%"),
    Figure("reliability_by_years", N_("Reliability by years"), "%"),
    Figure("deepest_shortfall", N_("Deepest shortfall"), "%"),
    Figure("spill_m3", N_("Mean yearly spill"), "m³"),
)


def left_out(entry: Entry) -> Figures | None:
    """What was not learnt from the record does as well in any of its years."""
    return entry.learnt if entry.way in _NOT_LEARNT else entry.left_out


def todays_chart(project: Project, case: Case) -> ZoneTables:
    """The charts of the project's reservoirs; empty if it has none. Raises `InputError`."""

    return zone_tables(case, {station.id: station.operating_chart for station in project.stations})


def own_rules(project: Project, case: Case) -> Rules | ZoneTables:
    """The adopted rules, or else today's chart. Raises `InputError`."""
    if found := project.adopted_rules or todays_chart(project, case):
        return found
    raise InputError(_("the project has neither adopted rules nor an operating chart"))


def with_own_entries(project: Project, record: Case, study: Study) -> Study:
    """The study with the figures of the project's own chart and adopted rules, where they can be run on the record."""
    runner, own = Runner(with_firm_output(record, study.firm_output_kw)), []
    learnt = [entry for entry in study.entries if entry.way not in ("today", "adopted")]
    for way in ("today", "adopted"):
        with suppress(InputError):
            if rules := todays_chart(project, record) if way == "today" else project.adopted_rules:
                source = next((entry for entry in (*learnt, *study.trade_off) if entry.rules == rules), None)
                own.append(Entry(way=way, learnt=runner.figures(rules), left_out=source.left_out if source else None))
    return replace(study, entries=(*own, *learnt))


def with_picked_chart(study: Study, picked: Entry) -> Study:
    """With another point of the trade-off as the optimised chart."""
    return replace(study, entries=tuple(picked if entry.way == "chart" else entry for entry in study.entries))


def way_names(study: Study) -> Sequence[str]:
    best = study.recommended if sum(bool(entry.rules) for entry in study.entries) > 1 else None
    return [
        _("{name} (recommended)").format(name=_(WAY_LABELS[each.way])) if each is best else _(WAY_LABELS[each.way])
        for each in study.entries
    ]


def percent_text(share: float) -> str:
    return f"{100 * share:.1f}%"


def gain_without_foresight(study: Study | None, units: Units) -> str:
    """What the recommended rules gain over the plain rule and over today's chart. Blank with no study."""
    if study is None:
        return ""
    best = study.recommended
    text = _("Without foresight, “{rules}” earns {energy} a year at a reliability of {reliability}.")
    energy, reliability = rounded_text(best.expected.energy_kwh, "kWh", units), percent_text(best.expected.reliability)
    sentences = [text.format(rules=_(WAY_LABELS[best.way]), energy=energy, reliability=reliability)]
    for base in filter(None, [study.entry("plain"), study.entry("today")]):
        if (gain_kwh := best.expected.energy_kwh - base.learnt.energy_kwh) >= 0:
            text = _("That is {energy} more than “{base}”, which holds {reliability}.")
        else:
            text = _("That is {energy} less than “{base}”, which holds {reliability}.")
        energy = energy_share_text(abs(gain_kwh), base.learnt.energy_kwh, units)
        reliability = percent_text(base.learnt.reliability)
        sentences.append(text.format(energy=energy, base=_(WAY_LABELS[base.way]), reliability=reliability))
    return " ".join(sentences)


def record_text(study: Study, units: Units) -> str:
    text = _("{years} years of inflow, from {first} to {last}, judged by a firm output of {firm} in all")
    last, firm = (study.end - timedelta(seconds=1)).date(), units.text(study.firm_output_kw, "kW")
    return text.format(years=f"{study.years:.0f}", first=study.start.date(), last=last, firm=firm)


def cautions(study: Study, entry: Entry, units: Units) -> Iterator[str]:
    """What the user should know before trusting one entry's rules."""
    if study.years < _ENOUGH_YEARS - 0.5:
        text = _("The record has only {years} years without a gap. Under {enough}, it may lack the droughts to come.")
        yield text.format(years=f"{study.years:.0f}", enough=_ENOUGH_YEARS)
    if entry.rules is None:
        return
    if entry.left_out is None and entry.way != "adopted":
        yield _("The record is too short to leave years out, so these figures flatter the rules.")
    aim, name = study.reliability_percent / 100 - 1e-9, _(WAY_LABELS[entry.way])
    wanted = {"name": name, "aim": f"{number_text(study.reliability_percent)}%"}
    if entry.rules.kind == "conventional":
        if entry.rules.firm_output_kw < 0.999 * study.firm_output_kw:
            text = _("In {aim} of years the river holds only {held}. The chart is drawn for the {firm} that is asked.")
            held, firm = (units.text(round(each.firm_output_kw), "kW") for each in (entry.rules, study))
            yield text.format(held=held, firm=firm, **wanted)
        elif entry.learnt.reliability_by_years < aim:
            text = _("{name}: run through the record, it holds the firm output in {reached} of years, not {aim}.")
            yield text.format(reached=percent_text(entry.learnt.reliability_by_years), **wanted)
    elif entry.learnt.reliability < aim:
        text = _(
            "{name}: the reliability is {reached}, short of {aim}. The firm output may be too high for this river."
        )
        yield text.format(reached=percent_text(entry.learnt.reliability), **wanted)
    elif entry.expected.reliability < aim:
        text = _("{name}: in years left out the reliability is {reached}, short of {aim}.")
        yield text.format(reached=percent_text(entry.expected.reliability), **wanted)
    deepest = max(entry.learnt.deepest_shortfall, entry.expected.deepest_shortfall)
    if deepest > (allowed := study.depth_percent / 100 + 0.005):
        text = _("{name}: at worst the output falls {reached} short of the firm output, beyond the {aim} allowed.")
        yield text.format(name=name, reached=percent_text(deepest), aim=f"{number_text(study.depth_percent)}%")
    shallow = [each.learnt.reliability for each in study.trade_off if each.learnt.deepest_shortfall <= allowed]
    if entry.learnt.deepest_shortfall > allowed and shallow and max(shallow) < aim:
        text = _("An optimised chart keeps within that cut at a reliability of {reached}, in the years learnt from.")
        yield text.format(reached=percent_text(max(shallow)))
