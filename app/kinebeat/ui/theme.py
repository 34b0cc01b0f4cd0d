"""Colours, type size and line width. Painters read `theme()` each time they draw."""

import tomllib
from dataclasses import dataclass, fields
from functools import cache
from string import Template
from typing import Any

from PySide6.QtGui import QColor, QFont, QPalette
from PySide6.QtWidgets import QApplication

from kinebeat.model.beats import BeatClass
from kinebeat.model.resources import resource

_TEXT_PT = 9.0
_PRESENTATION_SCALE = 1.3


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


def load_theme(name: str, presentation: bool = False) -> Theme:
    values = tomllib.loads(resource("themes", f"{name}.toml").read_text("utf-8"))
    colours: dict[str, Any] = {
        key: tuple(map(QColor, value)) if key == "series" else QColor(value) for key, value in values.items()
    }
    return Theme(
        **colours, scale=_PRESENTATION_SCALE if presentation else 1.0, line_px=2 if presentation else 1
    )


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


def apply_theme(name: str, presentation: bool = False) -> None:
    global _current
    app, wanted = QApplication.instance(), load_theme(name, presentation)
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
    app.setStyleSheet(sheet.substitute(colours, icons=resource("icons").as_posix(), title_pt=wanted.px(13)))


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
