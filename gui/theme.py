"""Colours and the style sheet. Pages are rebuilt when the theme changes, so read `theme()` while building."""

from string import Template
from typing import Literal

from msgspec import Struct
from msgspec.structs import asdict
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from resources import FOLDER

ThemeChoice = Literal["system", "light", "dark"]
ICONS = FOLDER / "icons"
_FONTS = ["Segoe UI", "Microsoft YaHei UI", "Noto Sans CJK SC", "PingFang SC"]


class Theme(Struct, frozen=True, kw_only=True):
    """Colours as `#rrggbb`."""

    name: str
    window: str
    surface: str
    """Cards, tables and charts."""
    stripe: str
    border: str
    outline: str
    text: str
    muted: str
    disabled: str
    accent: str
    accent_hover: str
    on_accent: str
    selection: str
    good: str
    warning: str
    warning_fill: str
    error: str
    error_fill: str
    series: tuple[str, ...]
    """After Okabe and Ito, for colour-blind readers: blue, orange, green, vermilion, purple, sky, then darker ones."""


# fmt: off
LIGHT = Theme(
    name="light", window="#f2f4f7", surface="#ffffff", stripe="#f7f9fb", border="#e1e6ec", outline="#c5ced8",
    text="#1c2733", muted="#5b6876", disabled="#a3adb8", accent="#0b6bb5", accent_hover="#095a99",
    on_accent="#ffffff", selection="#e1eefa", good="#0a7d5a", warning="#9a5b00", warning_fill="#fff4dc",
    error="#c2341b", error_fill="#fde9e5",
    series=("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9",
            "#8c7a00", "#332288", "#6b7785", "#882255"),
)
DARK = Theme(
    name="dark", window="#14191f", surface="#1d242c", stripe="#222a33", border="#2d3742", outline="#44515f",
    text="#e3e9ef", muted="#9aa7b5", disabled="#5d6976", accent="#5cb0f0", accent_hover="#83c3f5",
    on_accent="#0d1620", selection="#233c54", good="#4cc79f", warning="#f0b95a", warning_fill="#3d321b",
    error="#ff8a75", error_fill="#452622",
    series=("#4aa8e8", "#f0b030", "#2fc196", "#f07a35", "#dd92bb", "#a5dcf7",
            "#f0e442", "#9d8fef", "#a9b4c0", "#c9567f"),
)
# fmt: on
_current = LIGHT


def theme() -> Theme:
    return _current


def series_colour(index: int) -> str:
    return _current.series[index % len(_current.series)]


def apply_theme(choice: ThemeChoice) -> None:
    global _current
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    hints = application.styleHints()
    # This also colours the title bar on Windows.
    hints.setColorScheme(
        {"light": Qt.ColorScheme.Light, "dark": Qt.ColorScheme.Dark}.get(choice, Qt.ColorScheme.Unknown)
    )
    dark = hints.colorScheme() == Qt.ColorScheme.Dark if choice == "system" else choice == "dark"
    _current = DARK if dark else LIGHT
    template = Template((FOLDER / "style.qss").read_text(encoding="utf-8"))
    sheet = template.substitute(asdict(_current), icons=ICONS.as_posix())
    if sheet == application.styleSheet():
        return
    if not application.styleSheet():
        application.setStyle("Fusion")
        font = application.font()
        font.setFamilies([*_FONTS, font.family()])
        font.setPointSizeF(9.5)
        application.setFont(font)
    application.setPalette(_palette(_current))
    application.setStyleSheet(sheet)


def _palette(colours: Theme) -> QPalette:
    role = QPalette.ColorRole
    texts = (role.WindowText, role.Text, role.ButtonText)
    palette = QPalette(QColor(colours.surface), QColor(colours.window))
    for colour, roles in (
        (colours.text, (*texts, role.ToolTipText)),
        (colours.surface, (role.Base, role.Button, role.ToolTipBase)),
        (colours.stripe, (role.AlternateBase,)),
        (colours.muted, (role.PlaceholderText,)),
        (colours.accent, (role.Highlight, role.Link, role.Accent)),
        (colours.on_accent, (role.HighlightedText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in texts:
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(colours.disabled))
    return palette
