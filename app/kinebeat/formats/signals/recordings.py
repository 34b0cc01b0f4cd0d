"""Open a recording in any format. A new format is one module, and one line in `_FORMATS`."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path

import numpy as np

from kinebeat.formats.files import is_binary, plain_errors, require_file
from kinebeat.formats.labels.label_files import is_beat_file_alone
from kinebeat.formats.labels.wfdb import is_annotation_file
from kinebeat.formats.signals.channels.identify import RawChannel
from kinebeat.formats.signals.channels.markers import with_marks
from kinebeat.formats.signals.channels.unit_check import with_unit_checked
from kinebeat.formats.signals.channels.units import to_millivolts
from kinebeat.formats.signals.dataset import is_dataset
from kinebeat.formats.signals.edf.header import is_edf
from kinebeat.formats.signals.ishne.header import is_ishne
from kinebeat.formats.signals.magic import (
    has_variables,
    is_acq,
    is_hexoskin,
    is_labchart,
    is_wav,
    is_xdf,
    why_foreign,
)
from kinebeat.formats.signals.wfdb.header import header_beside
from kinebeat.formats.signals.wfdb.reader import is_wfdb
from kinebeat.formats.video.clip import VIDEO_ENDINGS, is_video
from kinebeat.formats.wrappers import remarks_on, unwrapped, upright
from kinebeat.model.errors import KinebeatError, NeedsInputError
from kinebeat.model.progress import Progress, silent
from kinebeat.model.recording import Channel, ReadOptions, Recording

MIN_DURATION_S = 2.0
_PROBES = 16
_PROBE_S = 10.0
_SCAN_SAMPLES = 2**20
_PREVIEW_SAMPLES = 30_000
_MAY_BE_TEXT = (".ecg", ".mat")


@dataclass(frozen=True)
class _Format:
    module: str
    """In this package, with `read(path, options, progress)`. It is imported when first needed."""
    endings: tuple[str, ...]
    recognises: Callable[[Path], bool] = lambda path: False
    leaves_open: bool = False
    """Whether its files may not open without the user's help. Its module then has `preview(path)`."""


_TEXT = _Format("text.reader", (".csv", ".tsv", ".txt", ".dat", ".gz", ".xlsx", ".zip"), leaves_open=True)
_FORMATS = (
    _Format("dataset", (), is_dataset),
    _Format("ishne.reader", (".ecg",), is_ishne),
    _Format("xdf.reader", (".xdf", ".xdfz"), is_xdf),
    _Format("edf.reader", (".edf", ".bdf"), is_edf),
    _Format("hexoskin", (), is_hexoskin),
    _Format("wav", (".wav",), is_wav),
    _Format("labchart", (), is_labchart),
    _Format("wfdb.beats_alone", (), is_beat_file_alone),
    _Format("wfdb.reader", (".hea", ".atr", ".qrs"), is_wfdb),
    _Format("biopac", (".acq",), is_acq),
    _Format("variables.reader", (".mat", ".h5", ".hdf5", ".hdf"), has_variables, leaves_open=True),
    _TEXT,
)

RECORDING_ENDINGS = tuple(ending for entry in _FORMATS for ending in entry.endings)


def read_recording(
    path: Path,
    options: ReadOptions = ReadOptions(),  # noqa: B008 (it is frozen)
    progress: Progress = silent,
) -> Recording:
    """Open a recording by its content, or else by its ending. It need not hold an ECG."""
    path = path.absolute()
    with plain_errors(path):
        if not path.is_file() and (header := header_beside(path)) and header.stem == path.name:
            path = header
        inner, remarks = _inside(path, progress)
        reader = import_module(f"kinebeat.formats.signals.{_format_of(inner).module}")
        # A damaged file can hold any number at all, and what is made of it is checked, not warned of.
        with np.errstate(all="ignore"):
            recording = with_marks(reader.read(inner, options, progress), progress)
            recording = recording if options.unit else with_unit_checked(path, recording)
    warnings = (*remarks, *recording.warnings, *_conflicts(path, recording, options))
    if path.is_dir():
        named = only_recording(path)[0] if path not in inner.parents else None
    else:
        named = path if inner != path else None
    return replace(recording, files=(named,) if named else recording.files, warnings=warnings)


def preview(path: Path) -> list[RawChannel]:
    """The start of each signal, numbered as `ReadOptions` takes them. A rate that is left open is 0."""
    with plain_errors(path):
        inner, _ = _inside(path, silent)
        if (entry := _format_of(inner)).leaves_open:
            signals = import_module(f"kinebeat.formats.signals.{entry.module}").preview(inner)
        else:
            signals = [
                RawChannel(c.name, c.fs, c.unit, c.samples, hint=c.kind)
                for c in read_recording(path).channels
            ]
        return [replace(signal, samples=signal.samples[:_PREVIEW_SAMPLES]) for signal in signals]


def only_recording(folder: Path, name: str = "") -> tuple[Path, list[str]]:
    """The file to open of a folder that holds one recording, and the other signals and videos in it."""
    files = sorted(file for file in folder.iterdir() if not file.name.startswith("."))
    if len(files) == 1 and files[0].is_dir() and not files[0].is_symlink():
        return only_recording(files[0], name)
    found: dict[str, list[Path]] = {"ecg": [], "open": [], "beats": [], "other": []}
    taken, causes, name = set[Path](), list[str](), name or folder.name
    for file in sorted(files, key=lambda file: file.suffix.lower() != ".hea"):
        if file in taken or file.suffix.lower() not in RECORDING_ENDINGS or ".kinebeat." in file.name:
            continue
        try:
            if (
                not file.is_file()
                or file.suffix.lower() == ".zip"
                or (is_annotation_file(file) and found["ecg"])
            ):
                continue
            recording = read_recording(file)
        except KinebeatError as error:
            found["open"] += [file] * isinstance(error, NeedsInputError)
            causes.append(str(error))
            continue
        taken.update(recording.files)
        found["ecg" if recording.leads else "other" if recording.channels else "beats"].append(file)
        if len(found["ecg"]) > 1:
            break
    best = next(filter(None, found.values()), [])
    if len(best) != 1:
        names = " and ".join(file.name for file in best[:2])
        raise KinebeatError(
            f"{name}: it holds several recordings, such as {names}. Open one of them."
            if best
            else " ".join([f"{name}: it holds no recording.", *causes[:1]])
        )
    others = [*found["other"], *(file for file in files if file.suffix.lower() in VIDEO_ENDINGS)]
    return best[0], [file.name for file in others if file != best[0]]


def _inside(path: Path, progress: Progress) -> tuple[Path, list[str]]:
    """The file for a reader, and what to say of the way to it."""
    remarks = []
    if not path.is_dir():
        require_file(path)
    if (inner := unwrapped(path, progress)).is_dir():
        inner, others = only_recording(inner, path.name)
        remarks += [f"{path.name}: {inner.name} was read, and not {', '.join(others)}."] * bool(others)
        inner = unwrapped(inner, progress)
    remarks += remarks_on(inner)
    if _format_of(inner) is _TEXT and (turned := upright(inner)) != inner:
        return turned, remarks + remarks_on(turned)
    return inner, remarks


def require_ecg(recording: Recording) -> None:
    """Refuse a recording with no ECG to analyse. Only one that is flat at every probe is read in full."""
    leads = recording.leads
    if recording.beats is not None:
        return
    where = f"{recording.files[0].name}: " if recording.files else ""
    if not leads:
        names = ", ".join(channel.name for channel in recording.channels) or "none"
        raise NeedsInputError(
            f"{where}no ECG was found among its channels ({names}). "
            "If one is ECG, name it with --ecg-columns.",
            "channels",
        )
    if recording.duration_s < MIN_DURATION_S:
        cause = f"the ECG is too short: {recording.duration_s:.2g} s, where {MIN_DURATION_S:g} s are needed"
    elif any(map(_varies_at_a_probe, leads)):
        return
    else:
        counts = [_distinct_values(lead) for lead in leads]
        if max(counts) > 1:
            return
        cause = (
            "the ECG is flat throughout" if max(counts) else "the ECG holds no valid samples (all are NaN)"
        )
    raise KinebeatError(f"{where}{cause}.")


def _conflicts(path: Path, recording: Recording, options: ReadOptions) -> Iterator[str]:
    """Where the user says one thing of the ECG, and the file another."""
    leads = recording.leads
    if options.fs and leads and not any(math.isclose(lead.fs, options.fs, rel_tol=0.01) for lead in leads):
        yield f"{path.name}: it was read at the {leads[0].fs:g} Hz that it states, not at {options.fs:g} Hz."
    for lead in leads if (chosen := to_millivolts(options.unit)) else ():
        if to_millivolts(lead.file_unit) not in (None, chosen):
            yield f"{path.name}: it gives its ECG in {lead.file_unit}, but was read in {options.unit}."
            break


def _format_of(path: Path) -> _Format:
    for entry in _FORMATS:
        if entry.recognises(path):
            return entry
    if is_video(path):
        raise KinebeatError(f"{path.name}: this is a video, not a recording of signals.")
    if cause := why_foreign(path):
        raise KinebeatError(f"{path.name}: {cause}.")
    if path.suffix.lower() in _MAY_BE_TEXT and not is_binary(path):
        return _TEXT
    return next((entry for entry in _FORMATS if path.suffix.lower() in entry.endings), _TEXT)


def _varies_at_a_probe(lead: Channel) -> bool:
    firsts = np.linspace(0, len(lead.samples), _PROBES, endpoint=False, dtype=np.int64).tolist()
    probes = (lead.read(first, first + max(round(_PROBE_S * lead.fs), 1)) for first in firsts)
    return any(np.fmin.reduce(probe) < np.fmax.reduce(probe) for probe in probes)


def _distinct_values(lead: Channel) -> int:
    """How many different finite values a lead takes: 0, 1, or more."""
    seen: set[float] = set()
    for first in range(0, len(lead.samples), _SCAN_SAMPLES):
        values = lead.samples[first : first + _SCAN_SAMPLES]
        if len(values := values[np.isfinite(values)]):
            seen |= {float(values.min()), float(values.max())}
        if len(seen) > 1:
            break
    return len(seen)
