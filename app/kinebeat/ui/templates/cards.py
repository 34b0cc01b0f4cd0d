"""The templates, each as a card with its beats overlaid."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from kinebeat.analysis.classes.template_clustering import MOST_LEADS
from kinebeat.analysis.transitions.reasons import timing_words
from kinebeat.model.beats import NO_TEMPLATE, BeatClass
from kinebeat.model.labels import Status
from kinebeat.study.edits.beat_edits import CLASS_NAMES
from kinebeat.study.edits.templates_edits import beats_text
from kinebeat.study.views.shown_templates import Template
from kinebeat.ui.lanes.beat_lane import paint_beat_letter
from kinebeat.ui.lanes.event_lane import paint_status
from kinebeat.ui.lanes.painting.drawing import Align, draw_text
from kinebeat.ui.parts.theme import font, theme
from kinebeat.ui.templates.grid import TileGrid
from kinebeat.ui.templates.pictures import Pictures, analysed_leads
from kinebeat.ui.workspace import Workspace

_OVERLAID = 12
_REACH_S = (0.3, 0.5)
_MUCH_MOVEMENT = 0.5
_DOUBTFUL = 0.2


def facts(template: Template) -> str:
    """Its timing, its movement, and the beats that are in another class than the card's."""
    parts = [timing_words(template.prematurity)]
    if np.isfinite(template.moving):
        parts.append(f"{template.moving:.0%} during movement")
    others = [
        f"{count:,} {CLASS_NAMES[BeatClass(label)]}"
        for label, count in enumerate(template.classes)
        if count and label != template.label
    ]
    if template.errors >= 0.5:
        parts.append(f"about {template.errors:,.0f} may be wrong")
    return " · ".join(parts + [f"includes {', '.join(others)}"] * bool(others))


class Cards(TileGrid):
    least_width_px, height_px = 196, 124

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.templates: list[Template] = []
        self._workspace = workspace
        self._places: list[int] = []
        """The numbers in their order, with those that are gone, since an undo may bring them back."""
        self._pictures = Pictures(workspace, self.viewport(), "cards", _REACH_S)
        self.setAccessibleName("Templates")

    @property
    def open(self) -> Template | None:
        return self.templates[self.current] if self.templates else None

    @property
    def chosen(self) -> list[Template]:
        return [self.templates[index] for index in np.flatnonzero(self.selected)]

    def forget(self) -> None:
        self.templates, self._places = [], []
        self.set_count(0)

    def show_templates(self, templates: dict[int, Template]) -> None:
        """Cards keep their places whatever their class becomes, and a new one follows the open one."""
        was, before = self.open, [each.number for each in self.templates]
        place = self._places.index(was.number) if was else -1
        self._places[place + 1 : place + 1] = [number for number in templates if number not in self._places]
        self.templates = [templates[number] for number in self._places if number in templates]
        numbers = [each.number for each in self.templates]
        if numbers != before:
            self.set_count(len(numbers))
            if numbers:
                waiting = [index for index, each in enumerate(self.templates) if each.undecided]
                earlier = sum(number in templates for number in self._places[: max(place, 0)])
                self.pick(min(earlier, len(numbers) - 1) if was else (waiting or [0])[0])
        self.redraw()

    def go_to(self, number: int) -> None:
        self.pick([each.number for each in self.templates].index(number))

    def announce(self) -> None:
        """The open card is always among those selected."""
        if self.templates and not self.selected[self.current]:
            self.current = int(self.selected.argmax()) if self.selected.any() else self.current
            self.selected[self.current] = True
        super().announce()

    def state(self, index: int) -> object:
        template = self.templates[index]
        return (
            template.number,
            template.label,
            template.undecided,
            template.errors > _DOUBTFUL * len(template.rows),
            template.classes.tobytes(),
            id(template.rows),
        )

    def tip(self, index: int) -> str:
        template = self.templates[index]
        state = f"{template.undecided:,} undecided" if template.undecided else "decided"
        title = f"{template.name}: {CLASS_NAMES[template.label]}, {beats_text(len(template.rows))}, {state}"
        return f"{title}\n{facts(template)}\nThe bold beat stands for it. Ctrl+click selects several cards."

    def paint_tile(self, painter: QPainter, rect: QRectF, index: int) -> None:
        template, colours = self.templates[index], theme()
        px, is_plain = colours.px, template.label in (BeatClass.N, BeatClass.X)
        head = QRectF(rect.left() + px(8), rect.top() + px(4), rect.width() - px(16), px(20))
        foot = QRectF(head.left(), rect.bottom() - px(20), head.width(), px(17))
        plot = QRectF(rect.left() + 3, head.bottom(), rect.width() - 6, foot.top() - head.bottom())
        count, colour = len(template.rows), colours.beat(template.label)
        rows = template.rows[np.linspace(count - 1, 0, min(count, _OVERLAID)).astype(int)[::-1]]
        time_s = tuple(self._workspace.session.view.beats.time_s[rows].tolist())
        leads, gain = analysed_leads(self._workspace)[:MOST_LEADS], 1.0
        for number, lead in enumerate(leads):
            width = plot.width() / len(leads)
            own = QRectF(plot.left() + number * width + 2, plot.top(), width - 4, plot.height())
            gain = min(
                gain, self._pictures.paint(painter, own, template.number, lead, time_s, colours.ink, colour)
            )
            painter.setFont(font(0.75))
            draw_text(
                painter,
                QRectF(own.left(), own.top(), width, px(12)),
                lead.name[:8],
                colours.muted,
                Align.AlignLeft,
            )
        paint_beat_letter(
            painter, QPointF(head.left() + px(7), head.center().y()), template.label, Status.CONFIRMED
        )
        status = Status.UNREVIEWED if template.undecided else Status.CONFIRMED
        paint_status(painter, QPointF(head.right() - px(6), head.center().y()), status, px(13))
        painter.setFont(font(1.1, bold=True))
        draw_text(
            painter,
            head.adjusted(px(20), 0, 0, 0),
            f"{count:,}",
            colours.text if is_plain else colour,
            Align.AlignLeft,
        )
        painter.setFont(font(0.82))
        name = "added" if template.number == NO_TEMPLATE else f"no. {template.number}"
        name = "in artifact" if template.unreadable else name
        draw_text(painter, head.adjusted(0, 0, -px(18), 0), name, colours.muted, Align.AlignRight)
        notes = ["doubtful"] * (template.errors > _DOUBTFUL * count) + [f"gain ×{gain:.1g}"] * (gain < 0.85)
        others = count - template.classes[template.label]
        notes += [f"{others:,} other"] * bool(others)
        draw_text(painter, foot.translated(0, -px(14)), ", ".join(notes), colours.muted, Align.AlignRight)
        if np.isfinite(template.prematurity):
            draw_text(painter, foot, timing_words(template.prematurity), colours.text, Align.AlignLeft)
        if np.isfinite(template.moving):
            text = f"{template.moving:.0%} moving" if template.moving else "still"
            ink = colours.transition if template.moving >= _MUCH_MOVEMENT else colours.muted
            draw_text(painter, foot, text, ink, Align.AlignRight)
