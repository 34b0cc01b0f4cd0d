"""Telling the user: a passing word in the status bar, or a banner that stays until it is dealt with."""

import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from kinebeat.model.errors import KinebeatError
from kinebeat.model.folders import user_folder

_MAX_LOG_BYTES = 1 << 20


@dataclass(frozen=True)
class Notice:
    text: str
    remedy: str = ""
    """The text of a button that runs `act`."""
    act: Callable[[], object] | None = None


class Notices(QObject):
    said = Signal(str)
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.standing: dict[str, Notice] = {}

    def say(self, text: str) -> None:
        self.said.emit(text)

    def warn(
        self, text: str, remedy: str = "", act: Callable[[], object] | None = None, topic: str = ""
    ) -> None:
        """Show a banner, in place of any other on the same topic."""
        self.standing.pop(topic or text, None)
        self.standing[topic or text] = Notice(text, remedy, act)
        if "writing" in self.standing:  # Labels that are not on disk stay in front of all else.
            self.standing["writing"] = self.standing.pop("writing")
        self.changed.emit()

    def dismiss(self, *topics: str) -> None:
        if [self.standing.pop(topic) for topic in topics if topic in self.standing]:
            self.changed.emit()

    def report(self, error: BaseException) -> None:
        """Show an error. One that nobody foresaw also goes to the log."""
        if isinstance(error, KinebeatError):
            self.warn(str(error), topic="error")
        else:
            where = log_error(error)
            text = f"Something went wrong ({type(error).__name__}: {error}). Your labels are safe."
            self.warn(f"{text} The details are in {where}." if where else text, topic="error")

    def excepthook(self, kind: type[BaseException], error: BaseException, trace: object) -> None:
        """For `sys.excepthook`, through which Qt passes an error in a slot."""
        self.report(error)


def log_error(error: BaseException) -> Path | None:
    """Log an error's type and place in the code. Its message could name a patient, so it is left out."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [
        f"  {'/'.join(Path(frame.filename).parts[-2:])}:{frame.lineno} in {frame.name}" for frame in frames
    ]
    with suppress(OSError):
        path = user_folder("log") / "errors.log"
        is_full = path.exists() and path.stat().st_size > _MAX_LOG_BYTES
        with path.open("w" if is_full else "a", encoding="utf-8") as log:
            print(time.strftime("%Y-%m-%d %H:%M:%S"), type(error).__name__, file=log)
            print(*lines, sep="\n", file=log)
        return path
    return None
