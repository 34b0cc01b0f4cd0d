"""The report's colours and type. Text is measured without hinting, so it breaks alike on screen and paper."""

from dataclasses import dataclass

from PySide6.QtGui import QFont, QFontMetricsF, QTextLayout, QTextOption

INK, MUTED, RULE, TINT, ACCENT = "#14181f", "#5a6573", "#cfd5dd", "#f2f5f8", "#0b5f78"
ALERT, ALERT_TINT, GOOD = "#b3261e", "#fdf0ee", "#00704f"
AES, VES, OTHER = "#0072b2", "#c85200", "#a8508a"

UNITS_PER_MM = 20
"""Qt sizes fonts in whole units."""
_MM_PER_PT = 25.4 / 72
_FAMILIES = ("Helvetica Neue", "Arial", "Liberation Sans", "Nimbus Sans", "Noto Sans", "DejaVu Sans")


@dataclass(frozen=True)
class Style:
    size_pt: float = 8.5
    bold: bool = False
    colour: str = INK

    @property
    def line_mm(self) -> float:
        return 1.38 * self.size_pt * _MM_PER_PT

    @property
    def baseline_mm(self) -> float:
        """How far the baseline lies below the top of the line."""
        return 1.03 * self.size_pt * _MM_PER_PT


BODY, STRONG, LABEL = Style(), Style(bold=True), Style(colour=MUTED)
SMALL, NOTE, HEADING = Style(7.5), Style(7, colour=MUTED), Style(10, True, ACCENT)


class Lettering:
    """Fonts and their measures. Qt's belong to one thread, so each job makes its own."""

    def __init__(self) -> None:
        self._fonts: dict[Style, QFont] = {}

    def font(self, style: Style) -> QFont:
        if style not in self._fonts:
            font = self._fonts[style] = QFont(_FAMILIES)
            font.setStyleHint(QFont.StyleHint.SansSerif, QFont.StyleStrategy.NoSubpixelAntialias)
            font.setPixelSize(round(style.size_pt * _MM_PER_PT * UNITS_PER_MM))
            font.setBold(style.bold)
            font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
            font.setFeature(QFont.Tag("liga"), 0)  # A search of the PDF would not find "fibrillation".
        return self._fonts[style]

    def width(self, text: str, style: Style) -> float:
        return QFontMetricsF(self.font(style)).horizontalAdvance(text) / UNITS_PER_MM

    def wrap(self, text: str, style: Style, width: float) -> list[str]:
        paragraphs = text.replace("\t", " ").splitlines() or [""]
        return [line for paragraph in paragraphs for line in self._wrap(paragraph, style, width)]

    def shorten(self, text: str, style: Style, width: float) -> str:
        first, *more = self.wrap(" ".join(text.split()), style, width - 3)
        return first + "…" * bool(more)

    def _wrap(self, text: str, style: Style, width: float) -> list[str]:
        if self.width(text, style) <= width:
            return [text]
        layout, option = QTextLayout(text, self.font(style)), QTextOption()
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        layout.setTextOption(option)
        units, lines = text.encode("utf-16-le", "replace"), []
        layout.beginLayout()
        while (line := layout.createLine()).isValid():
            line.setLineWidth(width * UNITS_PER_MM)
            piece = units[2 * line.textStart() : 2 * (line.textStart() + line.textLength())]
            lines.append(piece.decode("utf-16-le", "replace").rstrip())
        layout.endLayout()
        return lines
