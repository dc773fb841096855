"""The pages of a workbook, and what stands on every one of them."""

import hashlib
from typing import Any

import msgspec
from openpyxl import Workbook
from openpyxl.styles import Font
from openpyxl.utils.indexed_list import IndexedList

from core.files.disk import PathLike, write_bytes
from core.files.plan_workbook.page import Page
from core.files.plan_workbook.styles import TYPEFACE
from core.files.sheets import sheet_title, workbook_bytes
from core.i18n import _
from core.model.calendar import span_text
from core.model.case import Case, case_to_mapping, per_period
from core.model.fields import CASCADE_OUTPUT_MIN, FIELDS
from core.units import Units
from core.version import __version__

_SERIES = {CASCADE_OUTPUT_MIN.key, *(key for key, field in FIELDS.items() if field.shape == "series")}


class Book:
    def __init__(self, case: Case, units: Units, warning: str = "") -> None:
        self.case, self.units, self._warning = case, units, warning
        self.fingerprint = fingerprint(case)
        self.pages: list[Page] = []

    def page(self, name: str, title: str = "") -> Page:
        page = Page(sheet_title(name, (other.name for other in self.pages)), self.units)
        case = self.case
        page.line(title or name, "title")
        page.line("  ·  ".join(filter(None, [case.name, span_text(case.start, case.step, 0, case.periods - 1)])))
        page.line(self._warning, "warning")
        self.pages.append(page)
        return page

    def save(self, path: PathLike) -> None:
        workbook: Any = Workbook(write_only=True)
        # Column widths count characters of the default font, which openpyxl offers no way to set.
        workbook._fonts = IndexedList([Font(name=TYPEFACE, size=10)])
        workbook._named_styles["Normal"].font = workbook._fonts[0]
        workbook.properties.creator = f"Headrace {__version__}"
        footer = _("Inputs {fingerprint}").format(fingerprint=self.fingerprint)
        for page in self.pages:
            page.write(workbook.create_sheet(page.name), footer)
        write_bytes(path, workbook_bytes(workbook))


def fingerprint(case: Case) -> str:
    """The same for the same problem, however it is named, ordered or stored."""

    def essence(mapping: dict) -> dict:
        return {
            key: per_period(value, case.periods).tobytes() if key in _SERIES else value
            for key, value in mapping.items()
            if key not in ("name", "stations")
        }

    mapping = case_to_mapping(case)
    whole = [essence(mapping), {station["id"]: essence(station) for station in mapping["stations"]}]
    digits = hashlib.sha256(msgspec.msgpack.encode(whole, order="sorted")).hexdigest().upper()
    return "-".join(digits[start : start + 4] for start in (0, 4, 8))
