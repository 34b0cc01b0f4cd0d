"""What every page has in common."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from kinebeat.model.beats import BeatClass
from kinebeat.ui.workspace import Workspace


class Page(QWidget):
    """A page holds no truth of its own. The review keys go to the page on show."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        workspace.session.opened.connect(self.reset)
        workspace.session.changed.connect(self._refresh_if_shown)
        workspace.restyled.connect(self._refresh_if_shown)

    def reset(self) -> None:
        """Forget what belonged to the study that was open before. There may be none open now."""

    def refresh(self) -> None:
        """Redraw from `workspace.session.view`. It is called only while the page is on show."""

    def step(self, by: int) -> None:
        """J and K: go to the next or the previous item."""

    def confirm(self) -> None:
        """Enter."""

    def reject(self) -> None:
        """X."""

    def label(self, label: BeatClass) -> None:
        """N, A, V, F, P, Q and Delete."""

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh_if_shown()

    def _refresh_if_shown(self) -> None:
        if self.isVisible() and self.workspace.session.is_open:
            self.refresh()
