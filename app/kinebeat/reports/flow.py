"""Headings, paragraphs and tables that flow down the pages."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, zip_longest

from kinebeat.reports import lettering as look
from kinebeat.reports.lettering import Lettering, Style
from kinebeat.reports.sheet import Align, Sheet
from kinebeat.study.review.summary_text import Facts

TOP_MM, BOTTOM_MM = 20.0, 18.0
WIDTH_MM = 180.0
"""Of the text, on either paper: a whole number of the ECG's large squares."""
_GUTTER_MM, _PAD_MM, _LABEL_MM = 7.0, 1.2, 30.0


Columns = Sequence[tuple[str, Align]]
_HEAD = Style(7, True, look.MUTED)


class Flow:
    def __init__(self, width: float, height: float) -> None:
        self.sheets = [Sheet(width, height)]
        self.lettering = Lettering()
        self.left, self.right = (width - WIDTH_MM) / 2, (width + WIDTH_MM) / 2
        self.y = TOP_MM
        self._section = ""

    @property
    def sheet(self) -> Sheet:
        return self.sheets[-1]

    def need(self, height: float) -> bool:
        """Turn the page unless that much fits. Returns whether it was turned."""
        if self.y + height <= self.sheet.height - BOTTOM_MM or self.y == TOP_MM:
            return False
        self.sheets.append(Sheet(self.sheet.width, self.sheet.height))
        self.y = TOP_MM
        return True

    def heading(self, text: str, followed_by: float = 16.0) -> None:
        self.need(12 + followed_by)
        self.y += 0 if self.y == TOP_MM else 5
        self.y, self._section = self._title(self.left, WIDTH_MM, text), text

    def paragraph(self, text: str, style: Style = look.BODY) -> None:
        for line in self.lettering.wrap(text, style, WIDTH_MM):
            self.need(style.line_mm)
            self.y = self._write(self.left, self.y, [line], style)

    def note(self, text: str) -> None:
        self.y += 1
        self.paragraph(text, look.NOTE)

    def alert(self, sentences: Sequence[str]) -> None:
        style = replace(look.STRONG, colour=look.ALERT)
        lines = self.lettering.wrap("\n".join(sentences), style, WIDTH_MM - 7)
        height = len(lines) * style.line_mm + 3
        self.y += 3
        self.need(height)
        self.sheet.box(self.left, self.y, WIDTH_MM, height, look.ALERT_TINT)
        self.sheet.box(self.left, self.y, 1, height, look.ALERT)
        self.y = self._write(self.left + 4, self.y + 1.5, lines, style) + 1.5

    def facts(self, groups: dict[str, Facts]) -> None:
        """Titled lists of labels and values, side by side."""
        width = (WIDTH_MM + _GUTTER_MM) / len(groups) - _GUTTER_MM
        wrap, rooms = self.lettering.wrap, (_LABEL_MM - 1, width - _LABEL_MM)
        cells = [
            [(wrap(name, look.LABEL, rooms[0]), wrap(value, look.BODY, rooms[1])) for name, value in facts]
            for facts in groups.values()
        ]
        self.need(11 + look.BODY.line_mm * max(sum(max(map(len, row)) for row in rows) for rows in cells))
        self.y += 0 if self.y == TOP_MM else 3.5
        ends = []
        for number, (title, rows) in enumerate(zip(groups, cells, strict=True)):
            x = self.left + number * (width + _GUTTER_MM)
            y = self._title(x, width, title)
            for names, values in rows:
                y = max(
                    self._write(x, y, names, look.LABEL), self._write(x + _LABEL_MM, y, values, look.BODY)
                )
            ends.append(y)
        self.y = max(ends)

    def table(self, columns: Columns, rows: Sequence[Sequence[str]], total: bool = False) -> None:
        """Wide columns wrap if they must. Titles repeat on each page. `total` makes the last row bold."""
        titles, measure = [title for title, _ in columns], self.lettering.width
        bold = replace(look.SMALL, bold=True)
        widths = [
            max(measure(cell, bold) for cell in set(cells)) + 0.1 for cells in zip(titles, *rows, strict=True)
        ]
        spare = WIDTH_MM - sum(widths) - 2 * _PAD_MM * len(widths)
        if spare < 0:
            descending = sorted(widths, reverse=True)
            cap = max((total + spare) / count for count, total in enumerate(accumulate(descending), 1))
            widths = [min(width, max(cap, _LABEL_MM)) for width in widths]
        gap = (WIDTH_MM - 2 * _PAD_MM - sum(widths)) / (len(widths) - 1)
        lefts = accumulate((width + gap for width in widths), initial=self.left + _PAD_MM)
        places = [
            x + w * (align == "right") for x, w, (_, align) in zip(lefts, widths, columns, strict=False)
        ]

        def put(cells: Sequence[str], style: Style, tinted: bool = False) -> None:
            height = style.line_mm + 0.5
            wrapped = (self.lettering.wrap(c, style, w) for c, w in zip(cells, widths, strict=True))
            for line in zip_longest(*wrapped, fillvalue=""):
                if self.need(height):
                    self.y = self._title(self.left, WIDTH_MM, f"{self._section}, continued")
                    put(titles, _HEAD)
                if tinted:
                    self.sheet.box(self.left, self.y, WIDTH_MM, height + 0.02, look.TINT)
                for text, x, (_, align) in zip(line, places, columns, strict=True):
                    self.sheet.text(x, self.y + 0.25 + style.baseline_mm, text, style, align)
                self.y += height

        self.need(12)
        put(titles, _HEAD)
        for number, row in enumerate(rows):
            put(row, bold if total and number == len(rows) - 1 else look.SMALL, number % 2 == 0)

    def _title(self, x: float, width: float, text: str) -> float:
        y = self._write(x, self.y, [text], look.HEADING) + 0.3
        self.sheet.lines(x, y, x + width, y, look.ACCENT, 0.2)
        return y + 1.2

    def _write(self, x: float, y: float, lines: Sequence[str], style: Style) -> float:
        for line in lines:
            self.sheet.text(x, y + style.baseline_mm, line, style)
            y += style.line_mm
        return y
