"""Periods of hours, days, dekads and months."""

from datetime import datetime, timedelta
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from core.i18n import N_

Step = Literal["hour", "day", "dekad", "month"]
STEP_LABELS: dict[Step, str] = {"hour": N_("Hour"), "day": N_("Day"), "dekad": N_("Dekad"), "month": N_("Month")}


def boundaries(start: datetime, step: Step, periods: int) -> NDArray[np.datetime64]:
    """The `periods + 1` moments that bound the periods. The start's time of day carries through."""
    first = np.datetime64(start, "s")
    counts = np.arange(periods + 1)
    if step in ("hour", "day"):
        return first + counts * np.timedelta64(3600 if step == "hour" else 86400, "s")
    month = first.astype("datetime64[M]")
    if step == "month":
        days = (month + counts).astype("datetime64[D]")
    else:
        dekads = counts + min((start.day - 1) // 10, 2)
        days = (month + dekads // 3).astype("datetime64[D]") + 10 * (dekads % 3)
    moments = days + (first - first.astype("datetime64[D]"))
    moments[0] = first
    return moments


def period_seconds(start: datetime, step: Step, periods: int) -> NDArray[np.float64]:
    return np.diff(boundaries(start, step, periods)).astype(np.float64)


def moment_text(moment: datetime | np.datetime64, step: Step) -> str:
    text = str(np.array(moment, dtype="datetime64[m]")).replace("T", " ")
    return text if step == "hour" else text[:-6]


def span_text(start: datetime, step: Step, first: int, last: int) -> str:
    """The dates of periods `first` to `last`, both included."""
    moments = boundaries(start, step, last + 1)
    closing = moments[last + 1] - np.timedelta64(timedelta(days=0 if step == "hour" else 1))
    opening_text, closing_text = moment_text(moments[first], step), moment_text(closing, step)
    return opening_text if opening_text == closing_text else f"{opening_text} – {closing_text}"
