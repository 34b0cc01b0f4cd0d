"""What the labelled activities teach: names for the other stretches, and a cleaned trace."""

import numpy as np

from kinebeat.analysis.motion.activity_subspaces import COMPONENTS, LEAST_BEATS
from kinebeat.model.progress import Progress
from kinebeat.study.edits.activity_edits import label_activity
from kinebeat.study.motion.activities import (
    CHECK_BEATS,
    CLOSE_MISFIT,
    CLOSE_SHARE,
    Learned,
    Piece,
    accept,
    learn_activities,
    recognised,
)
from kinebeat.study.motion.impact import impact_unit
from kinebeat.ui.motion.stretch_tab import StretchTab, TimePlot
from kinebeat.ui.parts.tables import Column, Table, table_card
from kinebeat.ui.parts.widgets import (
    button,
    choice,
    frame,
    icon_button,
    label,
    number,
    row,
    set_choices,
    set_quietly,
    stack,
)
from kinebeat.ui.workspace import Workspace

_STRIP_S = 8.0
_NAME_IT = "Label as…"
_HOW = "Pick a stretch that you know and choose “Label as”, or label spans on the Review page."
_RULE_TIP = (
    "Least error: the subspace that leaves the least of the beats unexplained, as in the paper.\n"
    "Likeliest also weighs each activity's usual spread and impact.\n"
    "Nearest compares all leads' noise and QRS, the heart rate and the accelerometer, and does best."
)
_ACTIVITY_COLUMNS = (
    Column("Activity", stretch=True),
    Column("Beats", "{:,}".format, "The normal beats that carry this label"),
    Column("Learned", tip=f"It takes {LEAST_BEATS} beats or more"),
    Column(
        "Recognised (%)",
        "{:.0f}".format,
        f"Learned from the first half of each activity: the runs of {CHECK_BEATS} beats in this one's second "
        "half that get the right name",
    ),
)


class ActivitiesTab(StretchTab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.learned: Learned | None = None
        self.pieces: list[Piece] = []
        self._is_current = False
        """Nothing can be labelled from a list that an edit has overtaken."""
        self.rule = choice(
            {"Nearest": "nearest", "Likeliest": "likeliest", "Least error": "least error"},
            lambda _: self.refresh(),
            _RULE_TIP,
        )
        self.components = number(1, 20, 1, 0, lambda _: self.refresh())
        self.components.setToolTip("Raising it removes more artifact, and more of the heart's own variation")
        set_quietly(self.components, COMPONENTS)
        self.activities = Table(workspace, "Labelled activities", _ACTIVITY_COLUMNS)
        self.table = Table(workspace, "Stretches", self._piece_columns())
        self.table.chosen.connect(self._on_chosen)
        self.name = choice({}, self._on_named, "Give the stretch a name of your own choice")
        self.name.setSizeAdjustPolicy(self.name.SizeAdjustPolicy.AdjustToContents)
        self.accept = button("Accept", self.confirm, "Label the stretch as suggested (Enter)", "primary")
        close = f"where {CLOSE_SHARE:.0%} of the beats agree, and the misfit is {CLOSE_MISFIT:g} or less"
        self.accept_close = button("", self._accept_close, f"Accept every suggestion {close}")
        self.note = label(role="muted")
        self.trace = TimePlot(workspace, "Cleaned trace", "ECG", "Click to see the strip with every lane")
        self.trace.clicked.connect(lambda time_s, _: workspace.show_strip(time_s))
        workspace.timeline.cursor_moved.connect(self._follow_cursor)
        self.earlier = button("Earlier", lambda: self._page(-1), "The seconds before")
        self.later = button("Later", lambda: self._page(1), "The seconds after")
        actions = self.name, self.accept, self.accept_close, icon_button(self.table.save)
        heading = row(label("Stretches", "heading"), None, *actions)
        pieces = frame(stack(heading, (self.table, 1), margin=8, spacing=4), "card")
        tables = row((table_card("Labelled activities", self.activities), 5), (pieces, 9), spacing=8)
        tools = row(
            self.stretch, self.again, None, label("Rule"), self.rule, label("Components"), self.components
        )
        below = row((self.note, 1), self.earlier, self.later)
        self.setLayout(stack(tools, (tables, 5), below, (self.trace, 4), margin=8))
        self.reset()

    @property
    def piece(self) -> Piece | None:
        return None if self.table.current is None else self.pieces[self.table.current]

    @property
    def _at_s(self) -> float:
        """The cursor, or the middle of the first stretch while the cursor is in none of them."""
        cursor_s, first = self.workspace.timeline.cursor_s, self.pieces[0]
        return cursor_s if first.start_s < cursor_s <= self.pieces[-1].end_s else first.middle_s

    def refresh(self) -> None:
        view, recording = self.workspace.session.view, self.workspace.session.recording
        components, rule = int(self.components.value()), self.rule.currentData()

        def work(progress: Progress) -> tuple[Learned, dict[str, float]]:
            learned = learn_activities(view, recording, progress, components, rule)
            return learned, recognised(learned, components, rule)

        self._is_current = False
        self._enable()
        self.run("Learning the activities", work, lambda found: self._present(*found))

    def step(self, by: int) -> None:
        self.table.step(by)
        if self.table.current is not None:
            self._on_chosen(self.table.current)

    def confirm(self) -> None:
        if self.accept.isEnabled() and (piece := self.piece):
            later = (each for each in self.pieces if each.suggestion and each.start_s > piece.start_s)
            following = next(later, piece)
            if self.workspace.session.apply(accept(self.workspace.session.study, [piece])):
                self.workspace.timeline.jump(following.middle_s)

    def show_nothing(self, why: str) -> None:
        super().show_nothing(why)
        self.learned, self.pieces, self._is_current = None, [], False
        self.note.clear()
        self._enable()

    def _piece_columns(self) -> list[Column]:
        return [
            Column("Start", self.workspace.time_text),
            Column("Length (s)", "{:,.0f}".format),
            Column("Beats", "{:,}".format),
            Column("Label", stretch=True),
            Column("Suggestion", stretch=True),
            Column("Agree (%)", "{:.0f}".format, "The beats that each point to the suggestion"),
            Column(
                "Misfit", "{:.1f}".format, "1 is like the labelled beats. Far more hints at another activity"
            ),
            Column("Verdict"),
        ]

    def _present(self, learned: Learned, shares: dict[str, float]) -> None:
        self.show_nothing("")
        self.learned, self.pieces = learned, learned.listed(*self.stretch.span_s)
        self.activities.empty = f"No activity is labelled yet. {_HOW}"
        self.activities.set_rows(
            [
                (
                    name,
                    len(rows),
                    "yes" if name in learned.subspaces else "no",
                    100 * shares.get(name, np.nan),
                )
                for name, rows in learned.labelled.items()
            ]
        )
        self.table.empty = "The stretch has too few normal beats. Choose another."
        self.table.set_rows([_cells(piece) for piece in self.pieces])
        self.note.setText(
            learned.needs or "The cleaned trace is only drawn here. No count or label rests on it."
        )
        names = dict.fromkeys([_NAME_IT, *learned.labelled, *self.workspace.activities])
        set_choices(self.name, names, _NAME_IT)
        self._is_current = True
        self._enable()
        self._follow_cursor()

    def _enable(self) -> None:
        piece, close = self.piece if self._is_current else None, sum(piece.is_close for piece in self.pieces)
        self.name.setEnabled(piece is not None)
        self.accept.setEnabled(bool(piece and piece.suggestion))
        self.accept_close.setEnabled(self._is_current and close > 0)
        self.accept_close.setText(f"Accept close matches ({close:,})")

    def _on_chosen(self, number: int) -> None:
        self.workspace.timeline.jump(self.pieces[number].middle_s)

    def _on_named(self, name: str) -> None:
        session = self.workspace.session
        if name != _NAME_IT and (piece := self.piece):
            session.apply(label_activity(session.study, name, piece.start_s, piece.end_s))

    def _accept_close(self) -> None:
        session = self.workspace.session
        session.apply(accept(session.study, [piece for piece in self.pieces if piece.is_close]))

    def _page(self, by: int) -> None:
        if self.pieces:
            self.workspace.timeline.jump(self._at_s + by * _STRIP_S)

    def _follow_cursor(self) -> None:
        session = self.workspace.session
        if not (self.learned and self.pieces and self.isVisible() and session.is_open):
            return
        learned, latest_s = self.learned, session.view.duration_s - _STRIP_S
        at_s = self._at_s
        self.table.select(max(row for row, piece in enumerate(self.pieces) if piece.start_s <= at_s))
        self._enable()
        start_s = max(min(at_s - _STRIP_S / 2, latest_s), 0)
        self.workspace.jobs.start(
            "cleaned", "", lambda _: learned.cleaned(start_s, start_s + _STRIP_S), self._present_trace
        )

    def _present_trace(self, columns: dict[str, np.ndarray]) -> None:
        self.trace.clear()
        self.trace.empty.setText("Nothing was recorded here.")
        time_s, ecg, session = columns["time_s"], columns["ecg"], self.workspace.session
        if not (self.learned and np.isfinite(ecg).any()):
            return
        self.trace.set_axis_label("left", f"ECG ({impact_unit(session.view, session.recording)})")
        self.trace.line(time_s, ecg - np.nanmean(ecg), "As recorded, about its mean", "muted")
        if self.learned.subspaces:
            self.trace.line(time_s, columns["cleaned"], "Cleaned", "accent", 1.3)
            self.trace.numbers = columns
        self.trace.item.setXRange(time_s[0], time_s[-1], padding=0)


def _cells(piece: Piece) -> tuple[object, ...]:
    verdict = "close" if piece.is_close else "doubtful" if piece.suggestion else ""
    span = piece.start_s, piece.end_s - piece.start_s
    return (*span, piece.beats, piece.label, piece.suggestion, 100 * piece.share, piece.misfit, verdict)
