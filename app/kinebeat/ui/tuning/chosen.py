"""The studies that the page works on: the open one, and others that are only read."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from kinebeat.model.events import TRANSITION_TOLERANCE_S
from kinebeat.model.progress import Progress
from kinebeat.study.storage.store import STUDY_ENDING
from kinebeat.study.study import Study
from kinebeat.study.views.view import Scope, View
from kinebeat.tuning.names import distinct_names
from kinebeat.ui.state.timeline import Item
from kinebeat.ui.workspace import Workspace


@dataclass(frozen=True, eq=False)
class Member:
    """One chosen study as it is now. A worker may hold it."""

    name: str
    path: Path
    view: View


class Chosen(QObject):
    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.scope = Scope()
        self._workspace, self._session = workspace, workspace.session
        self._others: dict[Path, Study] = {}
        self._last_open = self._session.study if self._session.is_open else None
        self._heading_for: tuple[Path, float] | None = None
        self._session.opened.connect(self._on_opened)

    @property
    def members(self) -> list[Member]:
        """The open study comes first."""
        studies = self._others.copy()
        studies.pop(path := self._session.study.path.resolve(), None)
        studies = {path: self._session.study} | studies
        return [
            Member(name.removesuffix(STUDY_ENDING), path, study.scoped(self.scope))
            for name, (path, study) in zip(distinct_names(list(studies)), studies.items(), strict=True)
        ]

    def set_scope(self, **changes: object) -> None:
        self.scope = replace(self.scope, **changes)  # type: ignore[arg-type]
        self.changed.emit()

    def add(self, paths: Sequence[Path]) -> None:
        """Read the studies in a worker, all or none. No lock is taken, so they may be open elsewhere."""

        def read(progress: Progress) -> list[Study]:
            studies = []
            for number, path in enumerate(paths):
                progress(number / len(paths), "")
                studies.append(Study.open(path))
            return studies

        self._workspace.jobs.start("tuning/studies", "Reading the studies", read, self.take)

    def take(self, studies: Iterable[Study]) -> None:
        self._others |= {study.path.resolve(): study for study in studies}
        self._others.pop(self._session.study.path.resolve(), None)
        self.changed.emit()

    def update(self, studies: Iterable[Study]) -> None:
        """Take newer readings of those studies that are still chosen."""
        self.take([study for study in studies if study.path.resolve() in self._others])

    def remove(self, path: Path) -> None:
        self._others.pop(path, None)
        self.changed.emit()

    def show(self, path: Path, time_s: float) -> None:
        """Show a transition on the Review page, opening its study if need be."""
        if path == self._session.study.path.resolve():
            item = Item("transition", time_s)
            is_on_show = item.row(self._session.view) is not None
            reach_s = 0 if is_on_show else TRANSITION_TOLERANCE_S
            self._workspace.show_strip(time_s - reach_s, time_s + reach_s, item if is_on_show else None)
        else:
            self._heading_for = (path, time_s)
            self._workspace.open_wanted.emit([path])

    def _on_opened(self) -> None:
        """Opening one of the others swaps it with the study that was open, so the set stays the same."""
        if not self._session.is_open:
            return
        study, last, goal = self._session.study, self._last_open, self._heading_for
        self._last_open, self._heading_for = study, None
        if self._others.pop(study.path.resolve(), None) and last:
            self._others[last.path.resolve()] = last
        if goal and goal[0] == study.path.resolve():
            QTimer.singleShot(0, self, lambda: self.show(*goal))
