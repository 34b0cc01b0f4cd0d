"""What the search starts from, and what it aims for."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame

from kinebeat.formats.presets import readable_presets
from kinebeat.model.parameters import Parameters
from kinebeat.tuning.goal import Goal
from kinebeat.ui.dialogs.dialog import form
from kinebeat.ui.parts.widgets import choice, label, number, set_choices, set_quietly, stack, tick
from kinebeat.ui.tuning.chosen import Member
from kinebeat.ui.tuning.search import Request

_OWN = "This study's values"


class GoalPanel(QFrame):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._presets: dict[str, Parameters] = {}
        self.start = choice({}, self._on_change, "The values to beat. Options other than θ, α and L are kept")
        self.start.setSizeAdjustPolicy(self.start.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.goal = choice(
            {"Best balance (F1)": False, "Fewest false marks": True},
            self._on_change,
            "F1 weighs a missed transition and a false mark alike",
        )
        self.sensitivity = number(1, 100, 5, 0, self._on_change, "% of transitions")
        set_quietly(self.sensitivity, 90)
        self.sensitivity.setToolTip("Raising it misses fewer transitions, at the cost of more false marks")
        self.free_form = tick(
            "Try both forms of the error", True, "The paper squares the residual; its sequel uses the norm"
        )
        self.free_form.clicked.connect(self._on_change)
        self._fields = form({"Start from": self.start, "Aim for": self.goal, "Finding": self.sensitivity})
        self.setLayout(stack(label("Search", "heading"), self._fields, self.free_form))

    def refresh(self, members: list[Member]) -> None:
        self._presets = {name: preset.parameters for name, preset in readable_presets().items()}
        name = self.start.currentText()
        set_choices(self.start, [_OWN, *self._presets], name if name in self._presets else _OWN)
        self._fields.setRowVisible(self.sensitivity, self.goal.currentData())
        self.free_form.setVisible(self.request(members).start.rule == "paper")

    def request(self, members: list[Member]) -> Request:
        start = self._presets.get(self.start.currentText(), members[0].view.parameters)
        goal = Goal(self.sensitivity.value() / 100 if self.goal.currentData() else None)
        return Request(members, start, goal, self.free_form.isChecked())

    def _on_change(self, _: object) -> None:
        self.changed.emit()
