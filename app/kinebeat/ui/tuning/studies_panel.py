"""The list of chosen studies, with what each has been labelled with."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QFrame, QLineEdit

from kinebeat.model.clock import format_elapsed
from kinebeat.study.content.settings import PATIENT
from kinebeat.tuning.truth import Truth, person_of
from kinebeat.ui.dialogs.dialog import form
from kinebeat.ui.parts.tables import Column, Table
from kinebeat.ui.parts.widgets import button, choice, label, plain_tip, row, set_choices, stack
from kinebeat.ui.tuning.chosen import Chosen, Member
from kinebeat.ui.workspace import Workspace

_EVERYONE = "All reviewers together"
_COLUMNS = (
    Column("Study", tip="The open study, and those added. The person is in brackets", stretch=True),
    Column("✓", str, "Confirmed or added transitions"),
    Column("✗", str, "Rejected transitions"),
    Column("Reviewed", format_elapsed, "The time marked fully reviewed for transitions"),
)


class StudiesPanel(QFrame):
    def __init__(self, workspace: Workspace, chosen: Chosen) -> None:
        super().__init__()
        self._workspace, self._chosen = workspace, chosen
        self.table = Table(workspace, "Studies", _COLUMNS)
        self.table.horizontalHeader().setMinimumSectionSize(0)
        self.table.selectionModel().currentChanged.connect(self._enable)
        self.add = button("Add studies…", self._add, "Learn from other studies too. They are only read")
        self.remove = button("Remove", self._remove, "Take the selected study off this list")
        self.person = QLineEdit(placeholderText="A code, such as P07", maxLength=100)
        self.person.setToolTip(
            plain_tip(
                "Whom the open study is of: its patient ID. Studies of one person are left out together, "
                "so that the score holds for new people."
            )
        )
        self.person.editingFinished.connect(self._name_person)
        self.reviewer = choice({}, self._choose_reviewer, "Whose labels count. Together, the newest stands")
        self.reviewer.setSizeAdjustPolicy(
            self.reviewer.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        fields = form({"This person": self.person, "Labels of": self.reviewer})
        self.setLayout(
            stack(label("Learn from", "heading"), (self.table, 1), row(self.add, self.remove), fields)
        )
        workspace.session.closing.connect(self._name_person)

    def refresh(self, members: list[Member]) -> None:
        self.table.set_rows([_row(member) for member in members])
        if not self.person.isModified():
            self.person.setText(person_of(members[0].view))
        wanted = self._chosen.scope.reviewer
        names = {name for member in members for name in member.view.content.reviewers} | {wanted or _EVERYONE}
        set_choices(self.reviewer, [_EVERYONE, *sorted(names - {_EVERYONE})], wanted or _EVERYONE)
        self._enable()

    def _enable(self) -> None:
        self.remove.setEnabled(bool(self.table.current))

    def _add(self) -> None:
        workspace = self._workspace
        names, _ = QFileDialog.getOpenFileNames(
            workspace.window, "Add studies", workspace.folder, "Studies (*.h5)"
        )
        if names:
            self._chosen.add([Path(name) for name in names])

    def _remove(self) -> None:
        if number := self.table.current:
            self._chosen.remove(self._chosen.members[number].path)

    def _choose_reviewer(self, name: str) -> None:
        self._chosen.set_scope(reviewer=name if self.reviewer.currentIndex() else None)

    def _name_person(self) -> None:
        session, is_typed = self._workspace.session, self.person.isModified()
        self.person.setModified(False)
        if is_typed and session.is_open and (name := self.person.text().strip()) != person_of(session.view):
            patient = PATIENT.of(session.study.settings) | {"id": name}
            session.apply(session.study.setting_edit("Name the person", PATIENT.to(patient)))


def _row(member: Member) -> tuple[str, int, int, float]:
    truth, person = Truth(member.view), person_of(member.view)
    confirmed = int(truth.confirmed.sum())
    name = f"{member.name} ({person})" if person else member.name
    return name, confirmed, len(truth.marks) - confirmed, truth.spans.total_s
