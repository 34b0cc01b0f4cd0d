"""Opening the demo. Its signals show at once, and its video joins them when it has been filmed."""

from functools import partial

from kinebeat.demo.places import demo_files
from kinebeat.model.progress import Progress
from kinebeat.ui.dialogs.question import Question
from kinebeat.ui.shell.opener import Opener
from kinebeat.ui.workspace import Workspace


class Demo:
    def __init__(self, workspace: Workspace, opener: Opener) -> None:
        self._workspace, self._opener = workspace, opener
        workspace.session.opened.connect(self._film)

    @property
    def is_open(self) -> bool:
        session = self._workspace.session
        return session.is_open and session.study.path.resolve() == demo_files().study.resolve()

    def open(self, reset: bool = False) -> None:
        def show(_: object) -> None:
            files = demo_files()
            self._opener.open([path for path in (files.recording, files.video) if path.exists()])

        if reset:
            if not self._opener.close():
                return
            self._workspace.preferences.set("tour", True)
        work = partial(_prepare, reset=reset, film=False)
        self._workspace.jobs.start("opening", "Preparing the demo", work, show)

    def ask_to_reset(self) -> None:
        text, answers = "The labels given in it will be deleted.", {"Reset": partial(self.open, reset=True)}
        Question(self._workspace.window, "Reset the demo?", text, answers).open()

    def _film(self) -> None:
        if self.is_open and not self._workspace.session.study.media.videos:
            attach = partial(self._opener.open, [demo_files().video], attach=True)
            self._workspace.jobs.start("film", "Filming the simulated subject", _prepare, lambda _: attach())


def _prepare(progress: Progress, reset: bool = False, film: bool = True) -> None:
    from kinebeat.demo.files import prepare_demo

    prepare_demo(progress, reset, film)
