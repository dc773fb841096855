"""A level curve that can be dragged."""

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QMouseEvent

from core.i18n import _
from core.model.case import Floats
from core.units import Units
from gui.pages.choose.time_charts import Moments, TimeChart

_REACH = 12
_CLICK = 3


class _Grip(NamedTuple):
    """As things stood when the mouse went down. The layout may shift during the drag, so the height is the screen's."""

    period: int
    level_m: float
    screen_y: float
    metres_a_pixel: float


class LevelEditor(TimeChart):
    dragged = Signal(int, float)
    """The period whose end level is held, and the level under the mouse."""
    dropped = Signal()
    picked = Signal(int)
    """The period that the mouse went down on."""

    def __init__(self, units: Units) -> None:
        super().__init__(_("Level"), "m", units)
        self._handles = np.empty((0, 2))
        self._held: _Grip | None = None
        self._moved = False
        self.view.viewport().installEventFilter(self)

    def set_handles(self, moments: Moments, levels_m: Floats) -> None:
        """The ends of the periods that may be dragged, from the first on."""
        self._handles = np.column_stack([self.x_of(moments), levels_m])

    def pixel_of(self, period: int) -> QPointF:
        return self.plot.vb.mapViewToScene(QPointF(*self._handles[period]))

    def _period_near(self, position: QPointF) -> int | None:
        box = self.plot.vb
        if not len(self._handles) or not box.sceneBoundingRect().contains(position):
            return None
        gaps = (self._handles - box.mapSceneToView(position).toTuple()) / box.viewPixelSize()
        distances = np.linalg.norm(gaps, axis=1)
        return int(distances.argmin()) if distances.min() <= _REACH else None

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QMouseEvent):
            return False
        if self._held:
            self._drag(event, self._held)
            return True
        period = self._period_near(event.position())
        self.view.viewport().setCursor(Qt.CursorShape.ArrowCursor if period is None else Qt.CursorShape.SizeVerCursor)
        if (
            period is None
            or event.type() != QEvent.Type.MouseButtonPress
            or event.button() != Qt.MouseButton.LeftButton
        ):
            return False
        self._held = _Grip(
            period, self._handles[period, 1], event.globalPosition().y(), self.plot.vb.viewPixelSize()[1]
        )
        self._moved = False
        # The scale must hold still under the mouse.
        self.plot.vb.disableAutoRange("y")
        self.picked.emit(period)
        return True

    def _drag(self, event: QMouseEvent, grip: _Grip) -> None:
        rise = grip.screen_y - event.globalPosition().y()
        if not event.buttons() & Qt.MouseButton.LeftButton:
            self._held = None
            self.plot.vb.enableAutoRange("y")
            if self._moved:
                self.dropped.emit()
        elif self._moved or abs(rise) > _CLICK:
            self._moved = True
            level_m = np.clip(grip.level_m + rise * grip.metres_a_pixel, *self.plot.vb.viewRange()[1])
            self.dragged.emit(grip.period, round(float(level_m), 2))
