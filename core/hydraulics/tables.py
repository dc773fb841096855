"""One station's course through a schedule."""

from msgspec import Struct

from core.model.case import Floats


class StationTable(Struct, frozen=True, kw_only=True, eq=False):
    """Read-only arrays. Level and storage have a value a boundary; the rest, a value a period."""

    level_m: Floats
    storage_m3: Floats
    """Zeros at a run-of-river station."""
    forebay_m: Floats
    inflow_m3s: Floats
    release_m3s: Floats
    turbine_m3s: Floats
    spill_m3s: Floats
    evaporation_m3s: Floats
    seepage_m3s: Floats
    withdrawal_m3s: Floats
    tailwater_m: Floats
    """NaN with a fixed head."""
    head_m: Floats
    """After the constant head loss, before the loss that grows with flow."""
    output_kw: Floats
    energy_kwh: Floats
    """Plain: not weighted by the tariff ratio."""
