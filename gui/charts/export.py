"""A chart as a picture."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QBuffer, QRectF
from PySide6.QtGui import QColor, QImage, QPaintDevice, QPainter
from PySide6.QtWidgets import QApplication

from core.files.disk import write_bytes
from core.i18n import _
from gui.theme import theme
from gui.widgets.dialogs import choose_file_to_save, save_with_retry

if TYPE_CHECKING:
    from gui.charts.chart import Chart

_SCALE = 2


def picture(chart: "Chart") -> QImage:
    """Twice the size on screen, to stay sharp in a report."""
    image = QImage(chart.size() * _SCALE, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(_SCALE)
    image.fill(QColor(theme().surface))
    chart.render(image)
    image.setDevicePixelRatio(1)
    return image


def copy_picture(chart: "Chart") -> None:
    QApplication.clipboard().setImage(picture(chart))


def save_picture(chart: "Chart", suffix: str) -> None:
    kind = suffix[1:].upper()
    path = choose_file_to_save(chart, _("Save picture"), _("chart") + suffix, [f"{kind} (*{suffix})"])
    if path:
        buffer = QBuffer()
        buffer.open(QBuffer.OpenModeFlag.WriteOnly)
        if kind == "SVG":
            _write_svg(chart, buffer)
        else:
            picture(chart).save(buffer, "PNG")  # type: ignore[call-overload]
        save_with_retry(chart, path, lambda target: write_bytes(target, bytes(buffer.data().data())))


def _write_svg(chart: "Chart", buffer: QBuffer) -> None:
    from PySide6.QtSvg import QSvgGenerator

    generator = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
    generator.setOutputDevice(buffer)
    generator.setSize(chart.size())
    generator.setViewBox(chart.rect())
    generator.setResolution(chart.logicalDpiX())
    generator.setTitle("")
    generator.setDescription("")
    _paint(chart, generator)


def _paint(chart: "Chart", device: QPaintDevice) -> None:
    with QPainter(device) as painter:
        painter.fillRect(chart.rect(), QColor(theme().surface))
        chart.legend.draw(painter)
        chart.view.render(painter, QRectF(chart.view.geometry()), chart.view.rect())
