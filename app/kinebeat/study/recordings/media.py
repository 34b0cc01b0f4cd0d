"""Reading a study's source files, and adding to them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from kinebeat.formats.files import plain_errors
from kinebeat.formats.limits import DAY_S
from kinebeat.formats.signals.recordings import read_recording
from kinebeat.formats.video.clip import Video, is_video
from kinebeat.model.clock import Clock, elapsed_at, has_date, start_text
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress, part, silent
from kinebeat.model.recording import Channel, ReadOptions, Recording
from kinebeat.study.content.encoding import decode_edit, storable
from kinebeat.study.content.settings import RECORDING, SOURCES, RecordingFacts, clock_setting, clocks_to
from kinebeat.study.content.sources import Media, Role, Source, Stamp
from kinebeat.study.study import Study

_MAX_NAME_LENGTH = 40


@dataclass(frozen=True, eq=False)
class Incoming:
    """A file that has been read, and is not yet part of a study."""

    role: Role
    files: tuple[Path, ...]
    options: ReadOptions
    start: datetime | None
    duration_s: float
    recording: Recording | None = None

    def source(self, folder: Path, streams: Iterable[str], progress: Progress) -> Source:
        stamps = tuple(Stamp.of(file, folder, progress) for file in self.files)
        return Source(self.role, stamps, tuple(streams), self.options)


def read_incoming(path: Path, options: ReadOptions | None = None, progress: Progress = silent) -> Incoming:
    """Read a video, an ECG recording or an accelerometer file."""
    options = options or ReadOptions()
    if is_video(path):
        video = Video(path, progress)
        video.close()
        return Incoming("video", (path,), options, video.start, video.duration_s)
    recording = read_recording(path, options, progress)
    role: Role = "acc" if recording.sensors and not recording.leads else "ecg"
    return Incoming(
        role, recording.files or (path,), options, recording.start, recording.duration_s, recording
    )


def ecg_settings(incoming: Incoming, folder: Path, progress: Progress = silent) -> dict[str, object]:
    """The settings of a study that holds just this recording."""
    sensors = incoming.recording.sensors if incoming.recording else ()
    start = start_text(incoming.start)
    simulated = bool(incoming.recording and incoming.recording.simulated)
    return (
        RECORDING.to(RecordingFacts(incoming.duration_s, start, simulated))
        | SOURCES.to([incoming.source(folder, (sensor.name for sensor in sensors), progress)])
        | clocks_to({sensor.name: sensor.clock for sensor in sensors})
    )


def attachment(study: Study, files: Iterable[Incoming], progress: Progress = silent) -> dict[str, object]:
    """The settings that add videos and accelerometer files to a study. One it already has is passed over."""
    sources, folder, settings = study.sources, study.path.parent, dict[str, object]()
    for incoming in files:
        path, taken = incoming.files[0], [name for source in sources for name in source.streams]
        offset_s = _offset_from_start_times(incoming, study)
        if incoming.recording is None:
            clocks = {_free_name([path.stem, path.name], taken): Clock(offset_s)}
        else:
            sensors, incoming, clocks = incoming.recording.sensors, replace(incoming, role="acc"), {}
            for sensor in sensors:
                wishes = [sensor.name, path.stem] if sensor.axes[0].sensor else [path.stem]
                clocks[_free_name(wishes, [*taken, *clocks])] = Clock(offset_s + sensor.clock.offset_s)
        if not clocks:
            raise KinebeatError(
                f"{path.name}: it has no accelerometer channels. Name them with --acc-columns."
            )
        source = incoming.source(folder, clocks, progress)
        if all(known.files[0].sha256 != source.files[0].sha256 for known in sources):
            sources.append(source)
            settings |= clocks_to(clocks)
    return settings | SOURCES.to(sources)


def relocation(study: Study, source: Source, path: Path, progress: Progress = silent) -> dict[str, object]:
    """The settings that point a source at the place where its file now lies."""
    incoming = read_incoming(path, source.options, progress)
    found = replace(incoming, role=source.role).source(study.path.parent, source.streams, progress)
    if found.data_hashes != source.data_hashes:
        raise KinebeatError(
            f"{path.name}: its content is not that of {source.name}, which this study is about."
        )
    return SOURCES.to([found if known == source else known for known in study.sources])


def removal(study: Study, source: Source) -> dict[str, object]:
    """The settings that take a video or an accelerometer file out of a study."""
    return SOURCES.to([known for known in study.sources if known != source])


def renaming(study: Study, old: str, new: str) -> dict[str, object]:
    """The settings that give a sensor or a video another name. Its clock goes with it."""
    name = " ".join(storable(new).split())[:_MAX_NAME_LENGTH]
    if not name or any(name in source.streams for source in study.sources):
        raise KinebeatError(f"{old} needs a name that no other sensor or video has.")
    sources = [
        replace(source, streams=tuple(name if stream == old else stream for stream in source.streams))
        for source in study.sources
    ]
    return SOURCES.to(sources) | clock_setting(name).to(study.view.clock(old))


def with_unit(study: Study, unit: str) -> dict[str, object]:
    """The settings that have the ECG read in another unit than its file states."""
    ecg, *others = study.sources
    return SOURCES.to([replace(ecg, options=replace(ecg.options, unit=unit)), *others])


def guessed_offsets(study: Study) -> list[str]:
    """A remark on each video that still lies where its stamp put it."""
    entries = study.history.entries
    return [
        f"{source.name} was placed at {offset_s:+.1f} s by its time stamp, "
        "which is only a guess: some cameras "
        "stamp the end, or use another time zone. Check it with Sync."
        for source in study.sources
        if source.role == "video" and (offset_s := study.view.clock(source.streams[0]).offset_s)
        if not any(
            clock_setting(source.streams[0]).name in decode_edit(e.title, e.edit).settings
            for e in entries
            if e.action == "edit"
        )
    ]


def load_media(study: Study, progress: Progress = silent, already_read: Iterable[Incoming] = ()) -> Media:
    """Read what can be read of the sources. One that is missing or changed is reported, never fatal."""
    read = {incoming.files[0].resolve(): incoming.recording for incoming in already_read}
    recording, videos, missing, warnings = Recording(()), {}, [], list[str]()
    sources = study.sources
    for number, source in enumerate(sources):
        step = part(progress, number / len(sources), (number + 1) / len(sources))
        path = source.locate(study.path.parent)
        if path is None:
            missing.append(source)
            continue
        try:
            with plain_errors(path):
                if not source.matches(path, step):
                    warnings.append(f"{path.name} has changed since it was added. The labels may not fit it.")
            if source.role == "video":
                videos[source.streams[0]] = path
                continue
            found = read.get(path.resolve()) or read_recording(path, source.options, step)
        except KinebeatError as error:
            missing.append(source)
            warnings.append(str(error))
            continue
        warnings += found.warnings
        channels = _under_study_names(found, source)
        if source.role == "ecg":
            recording = replace(found, channels=(*channels, *recording.channels))
        else:
            moving = tuple(channel for channel in channels if channel.sensor)
            recording = replace(recording, channels=(*recording.channels, *moving))
    return Media(recording, videos, tuple(missing), tuple(warnings))


def _under_study_names(recording: Recording, source: Source) -> list[Channel]:
    names: Mapping[str, str] = {
        sensor.axes[0].sensor: name for sensor, name in zip(recording.sensors, source.streams, strict=False)
    }
    return [
        replace(channel, sensor=names.get(channel.sensor, ""))
        if channel.sensor or channel.kind == "acc"
        else channel
        for channel in recording.channels
    ]


def _offset_from_start_times(incoming: Incoming, study: Study) -> float:
    """The files' own start times give the offset, unless by them the two would not overlap at all."""
    if incoming.start is None or study.view.start is None:
        return 0.0
    start = incoming.start
    if has_date(start) and has_date(study.view.start):
        offset_s = elapsed_at(study.view.start, start)
    else:
        offset_s = elapsed_at(study.view.start, datetime.combine(study.view.start.date(), start.time()))
        offset_s = (offset_s + incoming.duration_s) % DAY_S - incoming.duration_s
    return offset_s if -incoming.duration_s < offset_s < study.view.duration_s else 0.0


def _free_name(wishes: list[str], taken: list[str]) -> str:
    numbered = (f"{wishes[0]} {number}" for number in range(2, len(taken) + 3))
    return next(name for name in (*wishes, *numbered) if name not in taken)
