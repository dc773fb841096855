"""Display units. Inside the program everything is SI, kW and kWh."""

from msgspec import Struct

from core.i18n import N_, _

# Keyed by the inner unit: what one of each display unit is worth in it.
CHOICES: dict[str, dict[str, float]] = {
    "m³": {"m³": 1.0, N_("10⁴ m³"): 1e4, N_("10⁸ m³"): 1e8, "hm³": 1e6},
    "kW": {"kW": 1.0, "MW": 1e3, N_("10⁴ kW"): 1e4},
    "kWh": {"kWh": 1.0, "MWh": 1e3, "GWh": 1e6, N_("10⁴ kWh"): 1e4, N_("10⁸ kWh"): 1e8},
}


class Units(Struct, frozen=True, kw_only=True):
    """The user's choice for the three quantities that offer one. The methods take any inner unit."""

    volume: str = "hm³"
    power: str = "MW"
    energy: str = "GWh"

    def __post_init__(self) -> None:
        for unit, choices in CHOICES.items():
            if self._chosen(unit) not in choices:
                raise ValueError(f"{self._chosen(unit)!r} is not one of {', '.join(choices)}")

    def _chosen(self, unit: str) -> str:
        return {"m³": self.volume, "kW": self.power, "kWh": self.energy}.get(unit, unit)

    def symbol(self, unit: str) -> str:
        return _(self._chosen(unit))

    def factor(self, unit: str) -> float:
        """Divide an inner value by this to show it."""
        return CHOICES[unit][self._chosen(unit)] if unit in CHOICES else 1.0

    def text(self, value: float, unit: str) -> str:
        return f"{number_text(value / self.factor(unit))} {self.symbol(unit)}".rstrip()

    def short_text(self, value: float, unit: str) -> str:
        """With the symbol only where the user has a choice of unit."""
        return self.text(value, unit) if unit in CHOICES else number_text(value)


SI = Units(volume="m³", power="kW", energy="kWh")


def customary_units(language: str) -> Units:
    return Units(volume="10⁸ m³", energy="10⁴ kWh") if language == "zh" else Units()


def number_text(value: float) -> str:
    """A number as prose shows it: six significant digits, never an exponent."""
    whole_digits = len(f"{abs(value):.0f}") if abs(value) >= 1 else 0
    text = f"{value:,.{max(6 - whole_digits, 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text
