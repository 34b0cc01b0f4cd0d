"""From the files that a user names to an open study."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from kinebeat.formats.durable import is_writable
from kinebeat.formats.presets import load_preset
from kinebeat.formats.signals.recordings import require_ecg
from kinebeat.model.errors import KinebeatError, NeedsInputError
from kinebeat.model.folders import user_folder
from kinebeat.model.progress import Progress, part, silent
from kinebeat.model.recording import ReadOptions
from kinebeat.study.content.settings import LEAD, PARAMETERS, SOURCES, only_clocks
from kinebeat.study.recordings.media import Incoming, attachment, ecg_settings, load_media, read_incoming
from kinebeat.study.storage.store import STUDY_ENDING, is_study
from kinebeat.study.study import Study


def read_files(
    paths: Sequence[Path], options: Mapping[Path, ReadOptions], progress: Progress = silent
) -> list[Incoming]:
    """Read every file that is not a study. A `NeedsInputError` says which file it is about."""
    files = []
    for number, path in enumerate(paths):
        if not is_study(path):
            step = part(progress, number / len(paths), (number + 1) / len(paths))
            files.append(_read_as_before(path, options.get(path), step))
    return list({incoming.files[0].resolve(): incoming for incoming in files}.values())


def _read_as_before(path: Path, options: ReadOptions | None, progress: Progress) -> Incoming:
    """What a file leaves open is taken from its study, if it has one, so that nobody is asked twice."""
    try:
        incoming = read_incoming(path, options, progress)
        if incoming.recording and not incoming.recording.leads and _is_meant_as_ecg(incoming):
            require_ecg(incoming.recording)
        return incoming
    except NeedsInputError as error:
        error.path, study = path, default_study_path(path)
        if options or not study.exists():
            raise
        return _read_as_before(path, Study.open(study).sources[0].options, progress)


def _is_meant_as_ecg(incoming: Incoming) -> bool:
    return incoming.role == "ecg" or default_study_path(incoming.files[0]).exists()


def open_study(path: Path, extras: Sequence[Incoming] = (), progress: Progress = silent) -> Study:
    """Open a study with its signals, for writing if that is possible."""
    with closed_on_error(Study.open(path, "write if possible")) as study:
        _finish(study, extras, extras, progress)
    return study


def open_recording(
    files: Sequence[Incoming],
    path: Path | None = None,
    progress: Progress = silent,
    preset: str = "default",
) -> Study:
    """The study of a recording with its accelerometer and video files: the one there is, or a new one.

    With no `path` it is kept beside the recording, and opens read-only if someone else has it open.
    """
    ecg = next((incoming for incoming in files if incoming.role == "ecg"), files[0])
    if ecg.recording is None:
        raise KinebeatError(f"{ecg.files[0].name}: it is a video. Open an ECG recording with it.")
    require_ecg(ecg.recording)
    extras = [incoming for incoming in files if incoming is not ecg]
    for extra in extras:
        if extra.recording and extra.recording.leads and not extra.recording.sensors:
            names = f"{ecg.files[0].name} and {extra.files[0].name}"
            raise KinebeatError(f"{names} both hold ECG. Open one recording at a time.")
    target = path or default_study_path(ecg.files[0])
    if target.exists():
        study = Study.open(target, "write" if path else "write if possible")
    else:
        settings = ecg_settings(ecg, target.absolute().parent, part(progress, 0, 0.5))
        study = Study.create(target, settings | PARAMETERS.to(load_preset(preset)))
    with closed_on_error(study):
        _adopt(study, ecg, part(progress, 0.5, 0.6))
        _finish(study, extras, files, part(progress, 0.6, 1))
    return study


def default_study_path(recording: Path) -> Path:
    """Beside the recording, or in the user's own folder where the recording's is read-only."""
    recording = recording.parent.resolve() / recording.name
    tag = hashlib.sha256(bytes(recording)).hexdigest()[:8]
    own = user_folder("data") / "studies" / f"{recording.stem}-{tag}{STUDY_ENDING}"
    beside = recording.with_name(recording.stem + STUDY_ENDING)
    if beside.exists() and _is_about_a_neighbour(beside, recording):
        beside = recording.with_name(recording.name + STUDY_ENDING)
    if not own.exists() and (beside.exists() or is_writable(recording.parent)):
        return beside
    own.parent.mkdir(exist_ok=True)
    return own


def _is_about_a_neighbour(path: Path, recording: Path) -> bool:
    """Whether the study is that of another file with the same stem."""
    source = Study.open(path).sources[0].locate(path.parent)
    return source is not None and source.name != recording.name and source.parent == recording.parent


def _adopt(study: Study, ecg: Incoming, progress: Progress) -> None:
    """Note where an existing study's recording now lies. Labels never pass to another recording."""
    known, *others = study.sources
    path, folder = ecg.files[0], study.path.parent
    place = known.locate(folder)
    same_place = place is not None and place.samefile(path)
    same_content = known.matches(path, progress, trust_date=same_place)
    has_labels = bool(study.view.content.reviewers)
    if has_labels and not same_content and not same_place:
        raise KinebeatError(
            f"{study.path.name}: it holds the labels of {known.name}, and {path.name} is another recording. "
            "Choose another name for the study."
        )
    new_options = ecg.options not in (known.options, ReadOptions())
    if study.read_only or (same_place and not new_options and (same_content or has_labels)):
        return
    if same_content and not new_options:
        ecg = replace(ecg, options=known.options)
    settings = ecg_settings(ecg, folder, progress)
    settings |= SOURCES.to(SOURCES.of(settings) + others) | only_clocks(study.settings)
    asked = LEAD.of(study.settings)
    if ecg.recording and asked and asked not in [lead.name for lead in ecg.recording.leads]:
        settings |= LEAD.to(None)
    study.apply(study.setting_edit(f"Use {path.name}", settings), undoable=False)
    if new_options or not same_content:
        study.set_detections(None)


def _finish(study: Study, extras: Sequence[Incoming], read: Sequence[Incoming], progress: Progress) -> None:
    if extras:
        settings = attachment(study, extras, part(progress, 0, 0.5))
        study.apply(study.setting_edit(attachment_title(extras), settings), undoable=False)
    known = [source.options for source in study.sources]
    reusable = [incoming for incoming in read if incoming.role != "ecg" or incoming.options == known[0]]
    study.media = load_media(study, part(progress, 0.5, 1), reusable)


def attachment_title(files: Sequence[Incoming]) -> str:
    return f"Add {', '.join(incoming.files[0].name for incoming in files)}"


@contextmanager
def closed_on_error(study: Study) -> Iterator[Study]:
    try:
        yield study
    except BaseException:
        study.close()
        raise
