"""Scales that are shown only while they mean something."""

from gui.charts.chart import Chart


def show_scales(chart: Chart, shown: bool) -> None:
    """An empty chart would count from 0 to 1."""
    for side in ("left", "bottom"):
        axis = chart.plot.getAxis(side)
        if axis.style["showValues"] != shown:
            axis.setStyle(showValues=shown)
