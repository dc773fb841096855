"""Export: the selected schedule as the plan workbook, with all that has been worked out about it."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices

import core
from core.analysis.practice import baselines
from core.files.disk import write_bytes
from core.i18n import _
from gui.pages.choose.activity import Activity
from gui.pages.choose.breaches import breach_lines
from gui.pages.choose.selection import Selection
from gui.tasks import Job
from gui.widgets.dialogs import ask, choose_file_to_save, save_with_retry
from gui.widgets.text import button, tooltip

_BREACHES_LISTED = 5


class Export(Activity):
    def __init__(self, selection: Selection) -> None:
        self._button = button(_("Export to Excel…"), self._export, "primary", tip="Ctrl+E")
        self._button.setShortcut("Ctrl+E")
        super().__init__(self._button)
        self._selection = selection
        self._written = Path()
        self.open_button = button(_("Open the workbook"), self._open, "quiet")
        """For the owner to place. It is shown from an export until the next selection."""
        selection.selected.connect(self._reset)

    def _reset(self) -> None:
        self._button.setEnabled(self._selection.simulation is not None)
        self.open_button.hide()

    def _export(self) -> None:
        selection, document = self._selection, self._selection.document
        # Settled before any dialog: a search may end, and take the page, while one is open.
        run_id, index, work = selection.run.id, selection.index, self._workbook()
        name = " ".join([document.title, document.plan.title, selection.offer.short_title(index)])
        if not self._warned():
            return
        path = choose_file_to_save(self, _("Export the plan"), f"{name}.xlsx", [f"{_('Excel workbook')} (*.xlsx)"])
        if path is None:
            return
        if index is not None:
            # Until now it may only have been the recommendation, which the weights move.
            selection.select(index, run_id)
        self.start(work, partial(self._save, path))

    def _warned(self) -> bool:
        """False if the user thinks better of it."""
        selection, simulation = self._selection, self._selection.simulation
        assert simulation is not None
        warnings = []
        if simulation.breaches:
            warnings.append(_("This schedule breaks limits, and every sheet will say so:"))
            warnings.append(breach_lines(simulation.case, simulation.breaches, selection.units, _BREACHES_LISTED))
        if selection.document.is_outdated(selection.run):
            warnings.append(_("The inputs have changed since this run. Its schedules are for the inputs as they were."))
        return not warnings or ask(self, "\n\n".join(warnings), [_("Export anyway")], warning=True) is not None

    def _workbook(self) -> Callable[[Job], bytes]:
        """Gathers on this thread what the worker needs."""
        selection, simulation = self._selection, self._selection.simulation
        assert simulation is not None
        project, run = selection.document.project, selection.run
        write = partial(
            _write,
            case=run.case,
            schedule=selection.schedule,
            front=[each for at, each in enumerate(run.schedules) if run.is_feasible(at)],
            units=selection.units,
            inflow=run.inflow,
            adjustments=run.adjustments,
            settings=run.settings,
            compared=[
                (pin.name, selection.simulate(other, pin.index))
                for other, pin in selection.pins()
                if (other.id, pin.index) != (run.id, selection.index)
            ],
            loosening=selection.gains() or (),
            trials=selection.trials(),
            optima=selection.optima(),
        )
        return lambda job: write(baselines=baselines(project, simulation))

    def _save(self, path: Path, content: bytes) -> None:
        if written := save_with_retry(self, path, lambda target: write_bytes(target, content)):
            self._written = written
            self.open_button.setToolTip(tooltip(str(written)))
            self.open_button.show()
            self._selection.document.said.emit(_("The plan was exported to {path}").format(path=written))

    def _open(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(self._written))


def _write(**contents: object) -> bytes:
    """The bytes come first, so that Retry on a locked file need not build them again."""
    with tempfile.TemporaryDirectory() as folder:
        core.write_plan(Path(folder, "plan.xlsx"), **contents)
        return Path(folder, "plan.xlsx").read_bytes()
