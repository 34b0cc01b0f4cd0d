"""Where the reviewer is on the guided path."""

from PySide6.QtCore import QObject, Signal

from kinebeat.study.review.guide import Step, is_open, next_step
from kinebeat.ui.state.session import Session


class Guide(QObject):
    went_to = Signal(object)
    """The step to show."""
    moved = Signal()

    def __init__(self, parent: QObject, session: Session) -> None:
        super().__init__(parent)
        self._session = session
        self.step: Step | None = None
        """The one that was last gone to."""
        self.chosen_template: int | None = None
        """The template that the keys act on, if that is one whole template."""
        session.opened.connect(self.leave)

    @property
    def following(self) -> Step | None:
        view = self._session.view
        return view.reuse("next_step", (view.content, view.detections, view.scope), lambda: next_step(view))

    def go(self) -> None:
        self.step = self.following
        if self.step:
            self.went_to.emit(self.step)
        self.moved.emit()

    def note_chosen(self, template: int | None) -> None:
        if template != self.chosen_template:
            self.chosen_template = template
            self.moved.emit()

    def leave(self) -> None:
        self.step = None

    def go_on(self) -> bool:
        """After a decision: if it settled the path's step, go to the next. Returns whether it did."""
        if self.step is None or is_open(self._session.view, self.step):
            return False
        if self.following and self.following.optional and not self.step.optional:
            self.leave()
            self.moved.emit()
        else:
            self.go()
        return True
