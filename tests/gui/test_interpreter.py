import gc
import sys
import weakref
from types import ModuleType


class Cycle:
    def __init__(self):
        self.itself = self


def test_what_an_import_made_is_passed_over_and_later_garbage_is_collected(qtbot, monkeypatch):
    made = Cycle()
    monkeypatch.setitem(sys.modules, "a_new_library", ModuleType("a_new_library"))
    qtbot.waitUntil(lambda: all(each is not made for each in gc.get_objects()))
    garbage = [weakref.ref(Cycle()) for _ in range(2 * gc.get_threshold()[0])]
    qtbot.waitUntil(lambda: garbage[0]() is None)
