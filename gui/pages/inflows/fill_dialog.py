"""Filling gaps and replacing suspect values, seen before it is done."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtWidgets import QDialog, QFormLayout, QVBoxLayout, QWidget

from core.hydrology.gaps import FILL_LABELS, Mask, filled, suspects
from core.hydrology.record import Record
from core.i18n import _
from core.problems import InputError, Problem
from gui.pages.inflows.hydrograph import Hydrograph
from gui.theme import series_colour
from gui.widgets.card import row
from gui.widgets.entries import Choice
from gui.widgets.fields import show_remark
from gui.widgets.number_entry import NumberEntry
from gui.widgets.text import button, label


class FillDialog(QDialog):
    """Once it is accepted, `result_record` is the filled record."""

    def __init__(self, parent: QWidget, record: Record, others: Sequence[Record], selected: Mask) -> None:
        super().__init__(parent.window())
        self.setWindowTitle(_("Fill gaps"))
        self._record = self.result_record = record
        self._donors = {each.id: each for each in others}
        self._masks = {
            _("Gaps"): np.isnan(record.flows_m3s),
            _("Suspect values"): np.any(list(suspects(record).values()), axis=0),
            _("The selected rows"): selected,
        }
        scopes = {name: f"{name} ({mask.sum():,})" for name, mask in self._masks.items() if mask.any()}
        self.scope = Choice(scopes or {_("Gaps"): _("Gaps")})
        self.method = Choice({key: _(text) for key, text in FILL_LABELS.items() if key != "record" or others})
        self.donor = Choice({each.id: each.title for each in others})
        self.flow = NumberEntry("m³/s", optional=False)
        self.flow.set_value(0.0)
        self.chart = Hydrograph()
        self.remark = label("", "muted", wrap=True)
        self._accept = button(_("Fill"), self.accept, "primary")
        self._form = QFormLayout()
        self._form.addRow(_("What to fill"), self.scope)
        self._form.addRow(_("With"), self.method)
        self._form.addRow(_("Record"), self.donor)
        self._form.addRow(_("Flow"), self.flow)
        layout = QVBoxLayout(self)
        layout.addLayout(self._form)
        layout.addWidget(self.chart, 1)
        layout.addWidget(self.remark)
        layout.addLayout(row(None, self._accept, button(_("Cancel"), self.reject)))
        for signal in (self.scope.chosen, self.method.chosen, self.donor.chosen, self.flow.committed):
            signal.connect(self._preview)
        self.scope.chosen.connect(self._zoom)
        self.resize(760, 500)
        self._preview()
        self._zoom()

    def _zoom(self) -> None:
        if len(rows := np.flatnonzero(self._masks[self.scope.value()])):
            self.chart.zoom_to(rows[0], rows[-1])

    def _preview(self) -> None:
        record, method, where = self._record, self.method.value(), self._masks[self.scope.value()]
        self._form.setRowVisible(self.donor, method == "record")
        self._form.setRowVisible(self.flow, method == "constant")
        problems: Sequence[Problem] = ()
        try:
            donor = self._donors.get(self.donor.value())
            self.result_record = filled(record, method, where=where, donor=donor, flow_m3s=self.flow.value() or 0.0)
        except InputError as error:
            self.result_record, problems = record, error.problems
        flows = self.result_record.flows_m3s
        changed = where & ~np.isnan(flows) & (flows != record.flows_m3s)
        self.chart.show_flows(record.boundaries(), flows, record.title)
        self.chart.mark(changed, flows, _("New values"), series_colour(1))
        text = _("Values that change: {count}. Gaps that remain: {left}.")
        show_remark(self.remark, problems, text.format(count=f"{changed.sum():,}", left=f"{np.isnan(flows).sum():,}"))
        self._accept.setEnabled(bool(changed.any()))
