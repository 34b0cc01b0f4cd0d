"""The demo's files: made once, in the user's data folder, and read like any others."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import edfio
import numpy as np
from filelock import FileLock, Timeout

from kinebeat.demo.loose_lead import with_loose_lead
from kinebeat.demo.places import DemoFiles, demo_files
from kinebeat.demo.subject import START, Subject, simulate
from kinebeat.formats.durable import replacing
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress, part, silent
from kinebeat.model.recording import Channel


def prepare_demo(progress: Progress = silent, reset: bool = False, film: bool = True) -> DemoFiles:
    """Make whichever of the demo's files is missing. `reset` first deletes them all, the labels too."""
    files = demo_files()
    folder = files.study.parent
    try:
        with _only_maker(folder, progress):
            if reset and folder.exists():
                shutil.rmtree(folder)
            folder.mkdir(exist_ok=True)
            if not files.recording.exists() or (film and not files.video.exists()):
                _make_missing(files, film, progress)
    except OSError as error:
        raise KinebeatError(f"{folder}: the demo cannot be prepared: {error.strerror or error}.") from error
    return files


def write_signals(subject: Subject, path: Path) -> None:
    """Write the subject's whole seconds of ECG and acceleration, and its diary, as EDF+."""
    recording = subject.recording
    edfio.Edf(
        [_edf_signal(channel, int(recording.duration_s)) for channel in recording.channels],
        patient=edfio.Patient(code="SIMULATED", name="Simulated_subject"),
        recording=edfio.Recording(startdate=START.date(), equipment_code="Kinebeat_simulator"),
        starttime=START.time(),
        annotations=[edfio.EdfAnnotation(note.time_s, None, note.text) for note in recording.annotations],
    ).write(path)


def _edf_signal(channel: Channel, duration_s: int) -> edfio.EdfSignal:
    label, limit = (
        (f"ECG {channel.name}", 8) if channel.kind == "ecg" else (f"{channel.sensor} {channel.name}", 80)
    )
    return edfio.EdfSignal(
        channel.read(0, round(duration_s * channel.fs)).astype(np.float64),
        channel.fs,
        label=label,
        transducer_type="Simulated",
        physical_dimension=channel.unit or "",
        physical_range=(-limit, limit),
    )


def _make_missing(files: DemoFiles, film: bool, progress: Progress) -> None:
    from kinebeat.demo.video import write_video

    progress(0.0, "Simulating the subject")
    subject = with_loose_lead(simulate())
    if not files.recording.exists():
        with replacing(files.recording) as draft:
            write_signals(subject, draft)
    if film and not files.video.exists():
        with replacing(files.video) as draft:
            write_video(subject, draft, part(progress, 0.05, 1.0))


@contextmanager
def _only_maker(folder: Path, progress: Progress) -> Iterator[None]:
    """Wait for any other launch that is making the same files."""
    lock = FileLock(folder.with_suffix(".lock"))
    while not lock.is_locked:
        try:
            lock.acquire(timeout=0.2)
        except Timeout:
            progress(0.0, "Waiting for another window to prepare the demo")
    try:
        yield
    finally:
        lock.release()
