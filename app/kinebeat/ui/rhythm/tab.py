"""What the Rhythm page's tabs have in common."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtGui import QShowEvent

from kinebeat.study.view import View
from kinebeat.ui.page import Page

Result = TypeVar("Result")


class Tab(Page):
    """A page within the page. Only the one on show is refreshed."""

    def on_shown(self) -> None:
        """Put the window's timeline where this tab needs it."""

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self.workspace.session.is_open and not event.spontaneous():
            self.on_shown()

    def compute(self, work: Callable[[View], Result], present: Callable[[Result], object]) -> None:
        """Work on the current view in a worker. A newer request drops the result."""
        view = self.workspace.session.view
        self.workspace.jobs.start(f"rhythm/{type(self).__name__}", "", lambda _: work(view), present)
