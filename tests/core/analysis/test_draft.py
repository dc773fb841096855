import numpy as np
import pytest

from core.analysis.cascade import cascade_table
from core.analysis.draft import Draft
from core.hydraulics.simulation import Simulator
from core.model.curves import storage_at
from tests.cascades import lake, small_case, weir


def level_draft(**changes):
    """The lake held at 105 m for eight days."""
    simulator = Simulator(small_case(lake(**changes), periods=8))
    start = simulator.simulate({"lake": storage_at(simulator.case.stations[0], np.full(9, 105.0))}).schedule
    return simulator, Draft(start=start, curve=start)


def dragged(simulator, draft, period, level_m, reach):
    draft = draft.dragged(draft.simulate(simulator), "lake", period, level_m, reach)
    return draft, draft.simulate(simulator).stations["lake"].level_m - 105


def test_a_drag_bends_its_neighbours_and_holds_only_its_own_level():
    draft, rise = dragged(*level_draft(), 3, 106.0, 3)
    assert rise == pytest.approx([0, 0, 0.25, 0.75, 1, 0.75, 0.25, 0, 0])
    assert draft.edits.levels_m == {"lake": {3: 106.0}}


def test_a_bend_stops_at_the_start_the_end_and_an_earlier_edit():
    simulator, draft = level_draft()
    draft, _rise = dragged(simulator, draft, 3, 105.0, 1)
    draft, _rise = dragged(simulator, draft, 1, 106.0, 50)
    _draft, rise = dragged(simulator, draft, 5, 104.0, 50)
    assert rise == pytest.approx([0, 0.5, 1, 0.5, 0, -0.5, -1, -0.5, 0])


def test_a_free_end_level_moves_too():
    _draft, rise = dragged(*level_draft(end_level_m=None), 6, 106.0, 2)
    assert rise[-4:] == pytest.approx([0, 0.5, 1, 0.5])


def test_the_cascade_releases_what_leaves_its_last_station():
    case = small_case(lake(downstream="weir"), weir(local_inflow_m3s=2.0, turbine_flow_max_m3s=11.0))
    table = cascade_table(Simulator(case).simulate({"lake": storage_at(case.stations[0], [105, 105.5, 105, 105])}))
    assert table.inflow_m3s == pytest.approx([12, 12, 12])
    assert table.release_m3s == pytest.approx([7, 17, 12])
    assert table.spill_m3s == pytest.approx([0, 6, 1])
    assert table.output_kw[2] == pytest.approx(8 * 10 * 55 + 8 * 11 * 10)
