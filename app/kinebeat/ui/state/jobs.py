"""Work in other threads, with progress and cancel. A newer request makes an older result stale."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, Signal

from kinebeat.analysis.signal.blas import one_blas_thread
from kinebeat.model.progress import CancelledError, Progress

Result = TypeVar("Result")
_REPORT_EVERY_S = 0.1


@dataclass(eq=False)
class Job:
    topic: str
    title: str
    """What the status bar shows; a job with none runs unseen."""
    done: Callable[[Any], object]
    failed: Callable[[Exception], object]
    dropped: Callable[[Any], object] | None
    fraction: float = 0.0
    result: Any = None
    error: Exception | None = None
    cancelled: threading.Event = field(default_factory=threading.Event)


class Jobs(QObject):
    """One job to a topic. Callbacks run in the UI thread."""

    changed = Signal()
    cancelled = Signal(str)
    """The topic of a job that the user cancelled."""
    _ended = Signal(object)
    _advanced = Signal()

    def __init__(self, parent: QObject, report: Callable[[Exception], object]) -> None:
        super().__init__(parent)
        self.running: dict[str, Job] = {}
        self._report = report
        self._threads: dict[Job, threading.Thread] = {}
        self._ended.connect(self._finish, Qt.ConnectionType.QueuedConnection)
        self._advanced.connect(self.changed, Qt.ConnectionType.QueuedConnection)

    @property
    def is_idle(self) -> bool:
        return not self._threads

    def start(
        self,
        topic: str,
        title: str,
        work: Callable[[Progress], Result],
        done: Callable[[Result], object],
        failed: Callable[[Exception], object] | None = None,
        dropped: Callable[[Result], object] | None = None,
    ) -> None:
        """Run `work`. `dropped` gets a result that came too late, in case it must be closed."""
        self.cancel(topic)
        job = self.running[topic] = Job(topic, title, done, failed or self._report, dropped)
        self._threads[job] = threading.Thread(target=self._run, args=(job, work), name=topic)
        self._threads[job].start()
        self.changed.emit()

    def cancel(self, *topics: str) -> None:
        for topic in topics:
            if job := self.running.pop(topic, None):
                job.cancelled.set()
                self.changed.emit()

    def cancel_visible(self) -> None:
        """Cancel what the status bar shows."""
        for topic in [job.topic for job in self.running.values() if job.title][-1:]:
            self.cancel(topic)
            self.cancelled.emit(topic)

    def stop_all(self) -> None:
        """Cancel everything, and wait for it to end."""
        self.cancel(*self.running)
        for thread in self._threads.values():
            thread.join()

    def _run(self, job: Job, work: Callable[[Progress], object]) -> None:
        reported_at = 0.0

        def progress(fraction: float, step: str) -> None:
            nonlocal reported_at
            if job.cancelled.is_set():
                raise CancelledError
            if job.title and time.monotonic() - reported_at > _REPORT_EVERY_S:
                reported_at, job.fraction, job.title = time.monotonic(), fraction, step or job.title
                self._advanced.emit()

        try:
            with one_blas_thread():
                job.result = work(progress)
        except Exception as error:
            job.error = error
        self._ended.emit(job)

    def _finish(self, job: Job) -> None:
        self._threads.pop(job).join()
        if job.cancelled.is_set():
            if job.dropped and job.error is None:
                job.dropped(job.result)
            return
        del self.running[job.topic]
        self.changed.emit()
        if job.error is None:
            job.done(job.result)
        else:
            job.failed(job.error)
