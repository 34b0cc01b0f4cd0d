"""Making a millimetre on the screen a true one."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QSlider, QWidget

from kinebeat.ui.dialogs.dialog import Dialog
from kinebeat.ui.lanes.painting.drawing import draw_text
from kinebeat.ui.parts.theme import theme
from kinebeat.ui.parts.widgets import label, slider
from kinebeat.ui.workspace import Workspace

_CARD_MM = 85.6
_WIDTHS_PX = (160, 720)


class _Bar(QWidget):
    def __init__(self, slider: QSlider) -> None:
        super().__init__()
        self._slider = slider
        self.setMinimumSize(_WIDTHS_PX[1], 64)
        slider.valueChanged.connect(lambda: self.update())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            rect = QRectF(0, 0, self._slider.value(), self.height())
            painter.fillRect(rect, theme().accent)
            draw_text(painter, rect, f"{_CARD_MM} mm", theme().on_accent)


class CalibrationDialog(Dialog):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.window, "Calibrate the screen")
        self.slider = slider(*_WIDTHS_PX)
        self.slider.setValue(round(workspace.px_per_mm * _CARD_MM))
        text = "Hold a bank card to the screen, and move the slider until the bar is as long as the card."
        self.fill(
            label(text, wrap=True),
            _Bar(self.slider),
            self.slider,
            verb="Calibrate",
            act=lambda: workspace.calibrate(self.slider.value() / _CARD_MM),
        )
