"""What the decisions so far would change. It appears by itself, and never applies by itself."""

from PySide6.QtWidgets import QFrame

from kinebeat.study.recordings.analysing import parameters_edit
from kinebeat.study.review.lessons import Suggestion, suggestion_of
from kinebeat.ui.parts.widgets import button, label, row
from kinebeat.ui.workspace import Workspace

_QUIET_DECISIONS = 10
"""After "Not now", it keeps quiet for this many."""


class SuggestionBar(QFrame):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.suggestion: Suggestion | None = None
        self._asked: tuple[object, ...] = ()
        self._quiet_until = 0
        self.text = label(wrap=True)
        self.text.setIndent(8)
        self.apply = button("Apply", self._apply, "One undo step. No label changes", "primary")
        self.later = button("Not now", self._put_off)
        self.setLayout(row((self.text, 1), self.apply, self.later, margin=3))
        self.setProperty("role", "banner")
        self.hide()

    def reset(self) -> None:
        self._asked, self._quiet_until = (), 0
        self._show(None)

    def refresh(self) -> None:
        view = self._workspace.session.study.view
        asked = (view.content.marks, view.detections, view.parameters, view.scope)
        if asked != self._asked:
            self._asked = asked
            if view.transition_labels and len(view.detections.cues):
                self._workspace.jobs.start("suggestion", "", lambda _: suggestion_of(view), self._show)
            else:
                self._workspace.jobs.cancel("suggestion")
                self._show(None)

    def _show(self, suggestion: Suggestion | None) -> None:
        self.suggestion = suggestion if suggestion and suggestion.decisions >= self._quiet_until else None
        self.text.setText(self.suggestion.text if self.suggestion else "")
        self.setVisible(self.suggestion is not None)

    def _apply(self) -> None:
        if suggestion := self.suggestion:
            session, new = self._workspace.session, suggestion.parameters
            self._show(None)
            parameters = session.study.view.parameters.weighed(new.theta, new.weights)
            session.apply(
                parameters_edit(session.study, parameters, f"Apply the suggested θ = {new.theta:.3g}")
            )

    def _put_off(self) -> None:
        self._quiet_until = self.suggestion.decisions + _QUIET_DECISIONS if self.suggestion else 0
        self._show(None)
