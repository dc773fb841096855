"""A case's limits as dashed steps."""

import numpy as np

from core.i18n import _
from core.model.case import Case, Series, Station, per_period
from core.model.fields import field_of
from core.project.limits import NO_LIMIT
from gui.charts.chart import Chart
from gui.theme import series_colour


def draw_limit(chart: Chart, case: Case, key: str, series: Series | None, colour: str) -> None:
    if series is not None:
        values = per_period(series, case.periods)
        values[np.abs(values) >= NO_LIMIT / 2] = np.nan
        chart.steps(case.boundaries(), values, name=_(field_of(key).label), colour=colour, dashed=True)


def draw_level_limits(chart: Chart, case: Case, station: Station) -> None:
    draw_limit(chart, case, "level_max_m", station.level_max_m, series_colour(3))
    draw_limit(chart, case, "level_min_m", station.level_min_m, series_colour(1))
