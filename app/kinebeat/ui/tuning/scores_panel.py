"""How the detector does now on the chosen studies: what `kinebeat evaluate` prints."""

from PySide6.QtWidgets import QFrame

from kinebeat.tuning.evaluation import Evaluation, evaluate
from kinebeat.tuning.score import percent
from kinebeat.ui.parts.tables import Column, Table, table_card
from kinebeat.ui.parts.widgets import label, row, stack, tick
from kinebeat.ui.tuning.chosen import Chosen, Member
from kinebeat.ui.workspace import Workspace

_NAMES = {"transitions": "Transitions", "beats": "Beats", "aes": "AES", "ves": "VES"}
_COUNTS = (
    Column("True", "{:,}".format, "Labelled, and detected"),
    Column("Missed", "{:,}".format, "Labelled, and not detected"),
    Column("False", "{:,}".format, "Rejected, or without a label in a reviewed span"),
)
_RATES = (
    Column("Sensitivity", percent, "The share that is found. It is known only in reviewed spans"),
    Column("Precision", percent, "The share of the judged detections that are true"),
    Column("F1", percent, "One figure for both"),
    Column("Unjudged", "{:,}".format, "Detections that nobody has looked at"),
)


class ScoresPanel(QFrame):
    def __init__(self, workspace: Workspace, chosen: Chosen) -> None:
        super().__init__()
        self._workspace = workspace
        self.totals = Table(workspace, "Scores", (Column("What", stretch=True), *_COUNTS, *_RATES))
        self.kinds = Table(
            workspace,
            "Transitions by kind",
            (Column("From → to", stretch=True), *_COUNTS),
            "Confirm some transitions on the Review page, and name the activities before and after.",
        )
        self.notes = label(role="muted", wrap=True)
        self.no_templates = tick(
            "Leave out labels given through a template",
            tip="Such beats were labelled as a group, not one by one",
        )
        self.no_templates.toggled.connect(lambda is_on: chosen.set_scope(template_labels=not is_on))
        left = stack(
            (table_card("Each study's present detections against its labels", self.totals), 1),
            self.no_templates,
            self.notes,
            spacing=8,
        )
        right = table_card("Transitions by kind (the paper's Table I)", self.kinds)
        self.setLayout(row((left, 3), (right, 2), margin=8, spacing=8))

    def refresh(self, members: list[Member]) -> None:
        views = [member.view for member in members if member.view.analysed]
        waiting = ", ".join(member.name for member in members if not member.view.analysed)
        self._workspace.jobs.start(
            "tuning/scores", "", lambda _: evaluate(views), lambda scores: self._show(scores, waiting)
        )

    def _show(self, evaluation: Evaluation, waiting: str) -> None:
        totals = []
        for key, name in _NAMES.items():
            tally = evaluation.tallies[key]
            score = tally.counted
            rates = (tally.reviewed.sensitivity, score.precision, score.f1)
            totals.append((name, score.found, score.missed, score.false, *rates, tally.unjudged))
        self.totals.set_rows(totals)
        self.kinds.set_rows([(kind, s.found, s.missed, s.false) for kind, s in evaluation.by_kind.items()])
        notes = [*evaluation.notes, *([f"Left out, since not yet analysed: {waiting}."] if waiting else [])]
        self.notes.setText("\n".join(notes))
