"""Small makers of widgets and layouts, so that every panel has the same look."""

import html
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QBoxLayout,
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QFrame,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QSlider,
    QStackedWidget,
    QToolButton,
    QWidget,
)

Part = QWidget | QLayout | tuple[QWidget | QLayout, int] | None
"""Something to lay out, perhaps with its stretch; None is stretchy space."""


class Sheets(QStackedWidget):
    """Widgets of which one is on show. It asks only for the least room that this one needs."""

    def __init__(self) -> None:
        super().__init__()
        self.currentChanged.connect(self.updateGeometry)

    def minimumSizeHint(self) -> QSize:
        shown = self.currentWidget()
        return shown.minimumSizeHint() if shown else QSize()

    def heightForWidth(self, width: int) -> int:
        return self.minimumSizeHint().height()


def label(
    text: str = "", role: Literal["", "muted", "heading", "title", "alert"] = "", wrap: bool = False
) -> QLabel:
    """A label that shows its text as it is, since names and notes must never be taken for markup."""
    widget = QLabel(text)
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setProperty("role", role)
    widget.setWordWrap(wrap)
    return widget


def set_role(widget: QWidget, role: str) -> None:
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().polish(widget)


def plain_tip(text: str) -> str:
    """A tooltip that wraps, and shows the text as it is."""
    return f"<p>{html.escape(text).replace(chr(10), '<br>')}</p>" if text else ""


def button(
    text: str, clicked: Callable[[], object], tip: str = "", role: Literal["", "primary", "tight"] = ""
) -> QPushButton:
    widget = QPushButton(text.replace("&", "&&"))
    widget.setProperty("role", role)
    widget.setToolTip(plain_tip(tip))
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    widget.setAutoDefault(False)
    widget.clicked.connect(lambda: clicked())
    return widget


def action_button(action: QAction, text: str, role: Literal["", "primary", "tight"] = "") -> QPushButton:
    """A button for a command, whose tooltip names the key."""
    widget = button(text, action.trigger, role=role)
    widget.setToolTip(action.toolTip())
    return widget


def icon_button(action: QAction) -> QToolButton:
    widget = QToolButton()
    widget.setDefaultAction(action)
    return widget


def choice(options: Mapping[str, Any], chosen: Callable[[Any], object], tip: str = "") -> QComboBox:
    """A drop-down of texts and their values. `chosen` hears only of the user's choices."""
    widget = QComboBox()
    for text, value in options.items():
        widget.addItem(text, value)
    widget.setToolTip(plain_tip(tip))
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    widget.activated.connect(lambda index: chosen(widget.itemData(index)))
    return widget


def set_choices(widget: QComboBox, texts: Iterable[str], current: str) -> None:
    """Make a drop-down offer these texts, each its own value."""
    texts = list(texts)
    if texts != [widget.itemText(index) for index in range(widget.count())]:
        widget.clear()
        for text in texts:
            widget.addItem(text, text)
    widget.setCurrentIndex(widget.findText(current))


def number(
    low: float, high: float, step: float, decimals: int, changed: Callable[[float], object], suffix: str = ""
) -> QDoubleSpinBox:
    """A number field that reports a typed value once it is complete."""
    widget = QDoubleSpinBox()
    widget.setDecimals(decimals)
    widget.setRange(low, high)
    widget.setSingleStep(step)
    widget.setSuffix(suffix)
    widget.setKeyboardTracking(False)
    widget.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    widget.valueChanged.connect(changed)
    return widget


def tick(text: str, checked: bool = False, tip: str = "") -> QCheckBox:
    widget = QCheckBox(text)
    widget.setChecked(checked)
    widget.setToolTip(plain_tip(tip))
    return widget


def slider(low: int, high: int) -> QSlider:
    widget = QSlider(Qt.Orientation.Horizontal)
    widget.setRange(low, high)
    return widget


def scroll_area(least_width: int = 0) -> QScrollArea:
    widget = QScrollArea(widgetResizable=True)
    widget.setMinimumWidth(least_width)
    return widget


def set_quietly(widget: Any, value: float) -> None:
    """Show a value in a number field or a slider without reporting it as a change."""
    if widget.value() != value:
        widget.blockSignals(True)
        widget.setValue(value)
        widget.blockSignals(False)


def row(*parts: Part, margin: int = 0, spacing: int = 6) -> QBoxLayout:
    return _box(QBoxLayout.Direction.LeftToRight, parts, margin, spacing)


def stack(*parts: Part, margin: int = 0, spacing: int = 6) -> QBoxLayout:
    return _box(QBoxLayout.Direction.TopToBottom, parts, margin, spacing)


def frame(layout: QLayout, role: Literal["", "panel", "card", "footer"] = "") -> QFrame:
    widget = QFrame()
    widget.setProperty("role", role)
    widget.setLayout(layout)
    return widget


def _box(direction: QBoxLayout.Direction, parts: Iterable[Part], margin: int, spacing: int) -> QBoxLayout:
    box = QBoxLayout(direction)
    box.setContentsMargins(margin, margin, margin, margin)
    box.setSpacing(spacing)
    for part in parts:
        item, stretch = part if isinstance(part, tuple) else (part, 0)
        if item is None:
            box.addStretch(1)
        elif isinstance(item, QLayout):
            box.addLayout(item, stretch)
        else:
            box.addWidget(item, stretch)
    return box
