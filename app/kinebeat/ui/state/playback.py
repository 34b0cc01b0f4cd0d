"""Playing: the cursor moves with the wall clock, and the lanes and the video follow the cursor."""

from PySide6.QtCore import QElapsedTimer, QObject, Qt, QTimer, Signal

from kinebeat.ui.state.timeline import Timeline

RATES = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0)
_TICK_MS = 16


class Playback(QObject):
    changed = Signal()

    def __init__(self, parent: QObject, timeline: Timeline) -> None:
        super().__init__(parent)
        self.rate = 1.0
        self._timeline = timeline
        self._since_tick = QElapsedTimer()
        self._timer = QTimer(self, interval=_TICK_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)

    @property
    def is_playing(self) -> bool:
        return self._timer.isActive()

    def set_rate(self, rate: float) -> None:
        self.rate = rate
        self.changed.emit()

    def toggle(self) -> None:
        if self.is_playing:
            self.pause()
            return
        if self._timeline.cursor_s >= self._timeline.duration_s:
            self._timeline.follow(0.0)
        self._since_tick.start()
        self._timer.start()
        self.changed.emit()

    def pause(self) -> None:
        if self.is_playing:
            self._timer.stop()
            self.changed.emit()

    def _tick(self) -> None:
        elapsed_s = self._since_tick.nsecsElapsed() / 1e9
        self._since_tick.start()
        self._timeline.follow(self._timeline.cursor_s + elapsed_s * self.rate)
        if self._timeline.cursor_s >= self._timeline.duration_s:
            self.pause()
