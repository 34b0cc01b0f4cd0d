"""Colours, type size and line width. Painters read `theme()` each time they draw."""

import sys
import tomllib
from dataclasses import dataclass, fields
from functools import cache
from string import Template
from typing import Any

from PySide6.QtCore import QSize
from PySide6.QtGui import QColor, QFont, QPalette
from PySide6.QtWidgets import QApplication

from kinebeat.model.beats import BeatClass
from kinebeat.model.folders import resource

_POINT = 96 / 72 if sys.platform == "darwin" else 1
"""macOS draws a point as one pixel, and the others as four thirds of one."""
_TEXT_PT = _POINT * 9.0
_LEAST_WINDOW = QSize(1070, 600)
"""What the pages need at a scale of 1."""
_PRESENTATION_SCALES = (1.2, 1.7)


@dataclass(frozen=True)
class Theme:
    window: QColor
    panel: QColor
    border: QColor
    text: QColor
    muted: QColor
    accent: QColor
    on_accent: QColor
    selection: QColor
    paper: QColor
    grid_minor: QColor
    grid_major: QColor
    rule: QColor
    ink: QColor
    aes: QColor
    ves: QColor
    other: QColor
    transition: QColor
    good: QColor
    warning: QColor
    series: tuple[QColor, ...]
    scale: float
    """1, or more in presentation mode."""
    line_px: float

    def beat(self, label: int) -> QColor:
        named = {
            BeatClass.N: self.muted,
            BeatClass.AES: self.aes,
            BeatClass.VES: self.ves,
            BeatClass.X: self.muted,
        }
        return named.get(BeatClass(label), self.other)

    def px(self, size: float) -> int:
        """A size that grows with the text."""
        return round(size * self.scale)


def presentation_scale(screen: QSize) -> float:
    """As large as the screen has room for."""
    room = min(screen.width() / _LEAST_WINDOW.width(), screen.height() / _LEAST_WINDOW.height())
    return round(min(max(room, _PRESENTATION_SCALES[0]), _PRESENTATION_SCALES[1]), 1)


def load_theme(name: str, scale: float = 1.0) -> Theme:
    values = tomllib.loads(resource("themes", f"{name}.toml").read_text("utf-8"))
    colours: dict[str, Any] = {
        key: tuple(map(QColor, value)) if key == "series" else QColor(value) for key, value in values.items()
    }
    return Theme(**colours, scale=scale, line_px=2 if scale > 1 else 1)


_current = load_theme("light")


def theme() -> Theme:
    return _current


def faded(colour: QColor, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


def font(relative_size: float = 1.0, bold: bool = False) -> QFont:
    return QFont(_font(_TEXT_PT * _current.scale * relative_size, bold))


@cache
def _font(size_pt: float, bold: bool) -> QFont:
    result = QApplication.font()
    result.setPointSizeF(size_pt)
    result.setBold(bold)
    return result


def apply_theme(name: str, scale: float = 1.0) -> None:
    global _current
    app, wanted = QApplication.instance(), load_theme(name, scale)
    assert isinstance(app, QApplication)
    if wanted == _current and app.styleSheet():
        return
    _current = wanted
    if not app.styleSheet():
        app.setStyle("Fusion")
    app.setFont(font())
    app.setPalette(_palette(wanted))
    values = {spec.name: getattr(wanted, spec.name) for spec in fields(wanted)}
    colours = {key: value.name() for key, value in values.items() if isinstance(value, QColor)}
    sheet = Template(resource("themes", "widgets.qss").read_text("utf-8"))
    sizes = {
        "text_pt": _TEXT_PT * scale,
        "title_pt": wanted.px(13 * _POINT),
        "tool_px": wanted.px(20),
        "icon_px": wanted.px(16),
        "tick_px": wanted.px(13),
    }
    app.setStyleSheet(sheet.substitute(colours | sizes, icons=resource("icons").as_posix()))


def _palette(colours: Theme) -> QPalette:
    palette, role = QPalette(colours.panel, colours.window), QPalette.ColorRole
    for roles, colour in (
        ((role.WindowText, role.Text, role.ButtonText, role.ToolTipText), colours.text),
        ((role.Base, role.ToolTipBase), colours.panel),
        ((role.AlternateBase,), colours.window),
        ((role.Highlight, role.Link, role.Accent), colours.accent),
        ((role.HighlightedText,), colours.on_accent),
        ((role.PlaceholderText,), colours.muted),
    ):
        for each in roles:
            palette.setColor(each, colour)
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, faded(colours.muted, 0.6))
    return palette
