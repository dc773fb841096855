"""Compiling the analysis kernels ahead of their first use."""

from datetime import datetime

import numpy as np

from core.model.case import Case, Station


def exercise_kernels() -> None:
    """Call each kernel once, on a tiny case."""
    from core.analysis.following import follow
    from core.hydraulics.simulation import Simulator

    pond = Station(
        id="pond",
        kind="storage",
        local_inflow_m3s=1.0,
        level_storage=((0.0, 0.0), (1.0, 1.0)),
        level_min_m=0.0,
        level_max_m=1.0,
        start_level_m=0.0,
        fixed_head_m=1.0,
        output_coefficient=1.0,
        output_max_kw=1.0,
        turbine_flow_max_m3s=1.0,
    )
    case = Case(start=datetime(2000, 1, 1), step="day", periods=2, peak_level_station=pond.id, stations=(pond,))
    follow(Simulator(case), {pond.id: np.zeros(3)})
