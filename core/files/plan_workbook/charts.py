"""Excel's own charts, over the tables on the other sheets."""

import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from openpyxl.chart import BarChart, LineChart, ScatterChart
from openpyxl.chart.axis import ChartLines, DateAxis
from openpyxl.chart.data_source import AxDataSource, NumDataSource, NumRef
from openpyxl.chart.marker import Marker
from openpyxl.chart.series import Series, SeriesLabel
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText, Text
from openpyxl.chart.title import Title
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.drawing.text import CharacterProperties, Font, Paragraph, ParagraphProperties, RegularTextRun

from core.files.plan_workbook.page import Placed
from core.files.plan_workbook.styles import DAY, MONTH, NAVY, TYPEFACE
from core.model.case import Case

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, VERMILION, SKY, PURPLE, GREY = "0072B2", "E69F00", "009E73", "D55E00", "56B4E9", "CC79A7", "7F7F7F"
_PALETTE = (BLUE, ORANGE, GREEN, VERMILION, SKY, PURPLE, "F0E442", NAVY, GREY, "8C510A")
_EMU_PER_PT = 12700
_NOT_IN_XML = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


class Trace(NamedTuple):
    table: Placed
    key: str
    label: str
    colour: str = ""
    dashed: bool = False


def line_chart(title: str, y_label: str, case: Case, traces: Sequence[Trace], within: ArrayLike | None = None) -> Any:
    """Against each table's column "start". `within` holds the values of an axis that should not begin at zero."""
    chart: Any = LineChart()
    for trace in traces:
        series = _series(trace, cat=AxDataSource(numRef=NumRef(f=trace.table.range("start"))), smooth=False)
        series.marker = Marker("none" if trace.table.length > 1 else "circle")
        width, dash = (1.0, "dash") if trace.dashed else (1.5, "solid")
        line = LineProperties(solidFill=trace.colour, w=int(width * _EMU_PER_PT), prstDash=dash)  # type: ignore[arg-type]
        series.graphicalProperties = GraphicalProperties(ln=line)
        chart.series.append(series)
    days = case.seconds().sum() / 86400
    if case.step == "hour":  # a date axis knows nothing shorter than a day
        chart.x_axis.number_format = "mm-dd hh:mm"
        chart.x_axis.tickLblSkip = chart.x_axis.tickMarkSkip = -(-case.periods // 6)
        chart.x_axis.auto = False
    else:
        unit, count = ("months", -(-days // 215)) if days > 120 else ("days", -(-days // 7))
        chart.x_axis = DateAxis(crossAx=100, baseTimeUnit="days", majorTimeUnit=unit, majorUnit=count, axPos="b")  # type: ignore[arg-type]
        chart.x_axis.number_format = MONTH if unit == "months" else DAY
        chart.y_axis.crossAx = chart.x_axis.axId
    _fit(chart.y_axis, within)
    return _finished(chart, title, "", y_label)


def bar_chart(title: str, y_label: str, category: str, category_format: str, traces: Sequence[Trace]) -> Any:
    """Stacked."""
    chart: Any = BarChart(grouping="stacked", overlap=100, gapWidth=50)
    for position, trace in enumerate(traces):
        series = _series(trace, cat=AxDataSource(numRef=NumRef(f=trace.table.range(category))))
        series.graphicalProperties = GraphicalProperties(solidFill=_PALETTE[position % len(_PALETTE)])
        chart.series.append(series)
    chart.x_axis.number_format, chart.x_axis.auto = category_format, False
    return _finished(chart, title, "", y_label)


def scatter_chart(
    title: str, labels: tuple[str, str], x_key: str, traces: Iterable[Trace], within: tuple[ArrayLike, ArrayLike]
) -> Any:
    """The first trace is drawn as small dots, and any other as large diamonds."""
    chart: Any = ScatterChart(scatterStyle="lineMarker")
    for position, trace in enumerate(traces):
        series = _series(trace, xVal=AxDataSource(numRef=NumRef(f=trace.table.range(x_key))), smooth=False)
        series.yVal, series.val = series.val, None
        paint = GraphicalProperties(solidFill=trace.colour, ln=LineProperties(solidFill=trace.colour))
        series.marker = Marker("diamond", size=15, spPr=paint) if position else Marker("circle", size=5, spPr=paint)
        series.graphicalProperties = GraphicalProperties(ln=LineProperties(noFill=True))
        chart.series.append(series)
    chart.x_axis.axPos = "b"
    for axis, values in zip((chart.x_axis, chart.y_axis), within, strict=True):
        _fit(axis, values)
    return _finished(chart, title, *labels)


def _series(trace: Trace, **settings: Any) -> Any:
    values = NumDataSource(numRef=NumRef(f=trace.table.range(trace.key)))
    return Series(tx=SeriesLabel(v=_NOT_IN_XML.sub(" ", trace.label)), val=values, **settings)


def _fit(axis: Any, values: ArrayLike | None) -> None:
    """Round ends just beyond the values."""
    axis.number_format = "General"
    if values is None:
        return
    least, most = float(np.min(values)), float(np.max(values))
    rough = max(most - least, 1e-5 * abs(most), 1e-6) / 7
    power = 10.0 ** np.floor(np.log10(rough))
    step = float(next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough))
    axis.majorUnit = step
    axis.scaling.min = round((np.ceil(least / step - 0.01) - 1) * step if least else 0.0, 9)
    axis.scaling.max = round((np.floor(most / step + 0.01) + 1) * step, 9)


def _lettering(size: int, bold: bool = False, colour: str = "404040") -> CharacterProperties:
    return CharacterProperties(sz=100 * size, b=bold, solidFill=colour, latin=Font(typeface=TYPEFACE))


def _title(text: str, lettering: CharacterProperties) -> Title:
    run = RegularTextRun(rPr=lettering, t=_NOT_IN_XML.sub(" ", text))
    paragraph = Paragraph(pPr=ParagraphProperties(defRPr=lettering), r=[run])
    return Title(tx=Text(rich=RichText(p=[paragraph])), overlay=False)


def _finished(chart: Any, title: str, x_label: str, y_label: str) -> Any:
    small = RichText(p=[Paragraph(pPr=ParagraphProperties(defRPr=_lettering(9)), endParaRPr=_lettering(9))])
    chart.title, chart.roundedCorners, chart.varyColors = _title(title, _lettering(12, True, NAVY)), False, False
    for position, series in enumerate(chart.series):
        series.idx = series.order = position
    for axis, label in ((chart.x_axis, x_label), (chart.y_axis, y_label)):
        axis.delete, axis.txPr, axis.tickLblPos, axis.majorTickMark = False, small, "low", "out"
        axis.title = _title(label, _lettering(9)) if label else None
        axis.graphicalProperties = GraphicalProperties(ln=LineProperties(solidFill="A6A6A6"))
        axis.majorGridlines = ChartLines(GraphicalProperties(ln=LineProperties(solidFill="E5E5E5"))) if label else None
        if axis.numFmt:
            axis.numFmt.sourceLinked = False
    chart.legend.position, chart.legend.txPr, chart.legend.overlay = "b", small, False
    if len(chart.series) == 1:
        chart.legend = None
    chart.graphical_properties = GraphicalProperties(solidFill="FFFFFF", ln=LineProperties(noFill=True))
    chart.anchor = TwoCellAnchor(_from=AnchorMarker(), to=AnchorMarker())
    return chart
