"""Analysing a recording into a study in one go, with no window."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from kinebeat.analysis.quality.lead_choice import choose_lead
from kinebeat.formats.presets import load_preset
from kinebeat.formats.signals.dataset import is_dataset
from kinebeat.formats.signals.recordings import require_ecg
from kinebeat.model.errors import KinebeatError, NeedsInputError
from kinebeat.model.parameters import Parameters
from kinebeat.model.progress import Progress, part
from kinebeat.model.recording import ReadOptions
from kinebeat.study.content.edit import Content
from kinebeat.study.content.history import new_id
from kinebeat.study.content.settings import LEAD, PARAMETERS, Settings
from kinebeat.study.edits.wall_clock import wall_clock_settings
from kinebeat.study.recordings.analysing import detect, lead_named
from kinebeat.study.recordings.media import Incoming, attachment, ecg_settings, load_media, read_incoming
from kinebeat.study.recordings.opening import open_recording
from kinebeat.study.storage.store import Store, is_study
from kinebeat.study.storage.study_file import Snapshot
from kinebeat.study.study import Study
from kinebeat.study.views.view import View

_OTHER_ENDINGS = (".csv", ".json", ".pdf", ".toml", ".txt")
"""Of what the other commands write, which a user may expect of this one."""


@dataclass(frozen=True)
class Request:
    """What was asked for. Whatever is left open stays as the study has it."""

    options: ReadOptions = field(default_factory=ReadOptions)
    acc: Sequence[Path] = ()
    acc_options: ReadOptions = field(default_factory=ReadOptions)
    video: Sequence[Path] = ()
    lead: str | None = None
    start: str | None = None
    time_zone: str | None = None
    adjust: Callable[[Parameters], Parameters] = replace
    """From the parameters in use to those asked for."""


def analyse_into(file: Path, target: Path, request: Request, progress: Progress) -> Study:
    """Detect afresh, keeping any labels, and return the study closed. `file` may itself be a study."""
    target = target.absolute()
    if not target.parent.is_dir():
        raise KinebeatError(f"{target}: its folder does not exist.")
    if target.suffix.lower() in _OTHER_ENDINGS and not is_study(target):
        raise KinebeatError(f"{target.name}: a study is an HDF5 file, so end its name in .h5.")
    if is_dataset(file):
        if not target.exists():
            with Study.open(file) as study:
                study.save_as(target)
    elif is_study(file):
        if file.resolve() != target.resolve():
            raise KinebeatError(
                f"{file.name}: it is a study, and is analysed in place. Name no other output."
            )
        file = _recording_of(Study.open(target))
    exists = target.exists() and (target.is_dir() or target.stat().st_size > 0)
    if exists:
        request = replace(request, options=_over_stored(request.options, Study.open(target), file))
    files = _read(file, request, part(progress, 0, 0.15))
    if exists:
        return _update(files, target, request, part(progress, 0.15, 1))
    return _create(files, target, request, part(progress, 0.15, 1))


def _recording_of(study: Study) -> Path:
    source = study.sources[0]
    if path := source.locate(study.path.parent):
        return path
    raise KinebeatError(f"{study.path.name}: its ECG file {source.name} is missing.")


def _over_stored(options: ReadOptions, study: Study, file: Path) -> ReadOptions:
    """How the study reads this file, with what is now said of it. New columns replace all the old."""
    source = study.sources[0]
    stored = source.options if source.name == file.name else ReadOptions()
    columns = options if options.ecg or options.acc else stored
    return replace(columns, fs=options.fs or stored.fs, unit=options.unit or stored.unit)


def _read(file: Path, request: Request, progress: Progress) -> list[Incoming]:
    """Read and check every file, before anything is written."""
    files = [read_incoming(file, request.options, progress)]
    if files[0].recording is None:
        raise KinebeatError(f"{file.name}: it is a video, not an ECG recording. Attach it with --video.")
    require_ecg(files[0].recording)
    if files[0].recording.leads:
        choose_lead(files[0].recording, request.lead and lead_named(files[0].recording, request.lead))
    for path in request.acc:
        try:
            files.append(read_incoming(path, request.acc_options, progress))
        except NeedsInputError as error:
            if error.missing != "fs":
                raise
            raise KinebeatError(
                f"{path.name}: it does not give its sampling rate. Pass --acc-fs HZ."
            ) from error
        if files[-1].role == "video":
            raise KinebeatError(f"{path.name}: it is a video. Attach it with --video.")
    for path in request.video:
        files.append(read_incoming(path, None, progress))
        if files[-1].role != "video":
            raise KinebeatError(f"{path.name}: it is not a video.")
    return files


def _create(files: Sequence[Incoming], target: Path, request: Request, progress: Progress) -> Study:
    """The study is put together in memory and written once, so a failure leaves nothing behind."""
    settings = ecg_settings(files[0], target.parent, part(progress, 0, 0.05))
    settings |= _wall_clock(settings, request)
    settings |= attachment(_draft(target, settings), files[1:], part(progress, 0.05, 0.1))
    draft = _draft(target, settings)
    draft.media = load_media(draft, already_read=files)
    settings |= _asked_settings(draft, load_preset("default"), request)
    view = View(Content(settings=settings), None)
    detections = detect(view, draft.media.recording, part(progress, 0.1, 1))
    if target.exists() and target.stat().st_size:
        raise KinebeatError(
            f"{target.name}: it was made elsewhere during the analysis, and is left as it is."
        )
    with Study.create(target, settings, detections) as study:
        study.media = draft.media
    return study


def _update(files: Sequence[Incoming], target: Path, request: Request, progress: Progress) -> Study:
    with open_recording(files, target, part(progress, 0, 0.1)) as study:
        edit = study.setting_edit("Analyse again", _asked_settings(study, study.view.parameters, request))
        view = View(study.view.content.after(edit), None)
        detections = detect(view, study.media.recording, part(progress, 0.1, 1))
        study.apply(edit)
        study.set_detections(detections)
    return study


def _draft(target: Path, settings: Settings) -> Study:
    return Study(Store(target), Snapshot(new_id(), Content(settings=dict(settings)), None), "It is a draft.")


def _asked_settings(study: Study, current: Parameters, request: Request) -> dict[str, object]:
    lead = LEAD.to(lead_named(study.media.recording, request.lead)) if request.lead else {}
    return PARAMETERS.to(request.adjust(current)) | lead | _wall_clock(study.settings, request)


def _wall_clock(settings: Settings, request: Request) -> dict[str, object]:
    asked = (request.start, request.time_zone)
    return {} if asked == (None, None) else wall_clock_settings(settings, *asked)
