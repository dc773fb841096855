import numpy as np

from core import Result, Schedule


def schedule(*storages):
    return Schedule(energy_kwh=1.0, peak_level_m=2.0, peak_release_m3s=3.0, storage_m3={"lake": np.array(storages)})


def test_schedules_compare_by_value():
    one, same, other = schedule(1.0, 2.0), schedule(1.0, 2.0), schedule(1.0, 3.0)
    assert (one == same, one != same, one == other, one != other) == (True, False, False, True)
    assert one != "text"
    assert len({one, same, other}) == 2
    assert len({Result(schedules=(each,), seconds=1.0) for each in (one, same, other)}) == 2
