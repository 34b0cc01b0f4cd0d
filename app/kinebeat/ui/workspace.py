"""The parts that every page and panel works with."""

from datetime import datetime

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMainWindow

from kinebeat.formats.presets import known_presets
from kinebeat.model.clock import format_day, format_time
from kinebeat.study.views.vocabulary import activities
from kinebeat.ui.commands import Commands
from kinebeat.ui.notices import Notices
from kinebeat.ui.state.frames import Frames
from kinebeat.ui.state.guide import Guide
from kinebeat.ui.state.jobs import Jobs
from kinebeat.ui.state.playback import Playback
from kinebeat.ui.state.preferences import Preferences
from kinebeat.ui.state.session import Session
from kinebeat.ui.state.signals import Signals
from kinebeat.ui.state.timeline import Item, Timeline

_MM_PER_INCH = 25.4
_PLAUSIBLE_DPI = (60, 220)
_TWO_DAYS_S = 2 * 86400


class Workspace(QObject):
    page_wanted = Signal(str)
    strip_wanted = Signal(float, float)
    """The start and end of something to show on the Review page."""
    open_wanted = Signal(list)
    """The paths of a study, or of a recording with its other files."""
    tuning_wanted = Signal()
    sync_wanted = Signal()
    restyled = Signal()
    """The theme, or the way that times are written, is another."""

    def __init__(self, window: QMainWindow) -> None:
        super().__init__(window)
        self.window = window
        self.preferences = Preferences(self)
        self.notices = Notices(self)
        self.jobs = Jobs(self, self.notices.report)
        self.session = Session(self, self.jobs, self.notices)
        self.guide = Guide(self, self.session)
        self.timeline = Timeline(self)
        self.playback = Playback(self, self.timeline)
        self.signals = Signals(self, self.session, self.jobs)
        self.frames = Frames(self, self.jobs, self.notices)
        self.commands = Commands(window, self.preferences)
        self.page_follows_cursor = False
        """Whether a click in the overview leaves the page on show as it is."""
        self.strip_px = 0.0
        """The width of the strip that another page shows in place of the Review page's lanes, if any."""
        self.session.media_changed.connect(lambda: self.frames.load(self.session.study.media.videos))
        self.session.opened.connect(self._on_opened)

    @property
    def px_per_mm(self) -> float:
        """From the user's calibration, or else from the screen's own size, if that is believable."""
        dpi = self.window.screen().physicalDotsPerInch()
        reported = (dpi if _PLAUSIBLE_DPI[0] < dpi < _PLAUSIBLE_DPI[1] else 96) / _MM_PER_INCH
        return self.preferences.get(f"px_per_mm/{self.window.screen().name()}", reported)

    def calibrate(self, px_per_mm: float) -> None:
        ratio = self.px_per_mm / px_per_mm
        self.preferences.set(f"px_per_mm/{self.window.screen().name()}", px_per_mm)
        self.timeline.zoom(self.timeline.span_s * ratio)

    @property
    def activities(self) -> list[str]:
        usual = self.preferences.get("activities", list[str]())
        return activities(self.session.view, usual) if self.session.is_open else usual

    @property
    def folder(self) -> str:
        """Where a file dialog starts."""
        return self.preferences.get("folder", "")

    @property
    def preset_for_new(self) -> str:
        """The preset that a new recording starts from."""
        name = self.preferences.get("preset", "default")
        return name if name in known_presets() else "default"

    @property
    def clock_start(self) -> datetime | None:
        """The start that times are shown from; None for elapsed time."""
        return self.session.view.start if self.preferences.get("clock_time", True) else None

    def time_text(self, time_s: float, decimals: int = 0) -> str:
        """A moment as the user has chosen to see times, with its date in a recording of several days."""
        start = self.clock_start
        text = format_time(time_s, start, decimals)
        if start and self.session.view.duration_s > _TWO_DAYS_S:
            return f"{format_day(start, time_s)} {text}"
        return text

    def show_strip(self, start_s: float, end_s: float | None = None, item: Item | None = None) -> None:
        """Go to the Review page, at a moment or a span."""
        self.page_wanted.emit("Review")
        self.timeline.select(item)
        self.strip_wanted.emit(start_s, start_s if end_s is None else end_s)

    def tune(self) -> None:
        """Go to the Tuning page and start a search."""
        self.page_wanted.emit("Tuning")
        self.tuning_wanted.emit()

    def sync(self) -> None:
        """Go to the Motion page's Sync tab."""
        self.page_wanted.emit("Motion")
        self.sync_wanted.emit()

    def _on_opened(self) -> None:
        self.playback.pause()
        self.frames.close()
        self.commands.set_study_open(self.session.is_open)
        if self.session.is_open:
            self.timeline.reset(self.session.view.duration_s)
