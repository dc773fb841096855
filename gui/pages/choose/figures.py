"""Figures with as many decimals as an engineer reads."""

import math

from core.units import Units
from gui.widgets.table import NumberColumn

_DECIMALS = {"m": 2, "%": 1, "h": 0, "m³/kWh": 2}


def decimals_for(size: float, unit: str, units: Units) -> int:
    """For values of about this size in the inner `unit`: five significant digits, or four for a flow."""
    if unit in _DECIMALS:
        return _DECIMALS[unit]
    shown = abs(size) / units.factor(unit)
    if not 0 < shown < math.inf:
        return 0
    digits, most = (4, 2) if unit == "m³/s" else (5, 6)
    return min(max(digits - 1 - math.floor(math.log10(shown)), 0), most)


def bare_figure(value: float, unit: str, units: Units, *, like: float | None = None, sign: str = "") -> str:
    """With the decimals of a value `like` it, if one is given. The `sign` "+" is shown before a positive value."""
    return f"{value / units.factor(unit):{sign}z,.{decimals_for(value if like is None else like, unit, units)}f}"


def figure(value: float, unit: str, units: Units) -> str:
    return f"{bare_figure(value, unit, units)} {units.symbol(unit)}"


def number_column(title: str, unit: str, size: float, units: Units, *, tip: str = "") -> NumberColumn:
    return NumberColumn(title, unit, decimals=decimals_for(size, unit, units), tip=tip)
