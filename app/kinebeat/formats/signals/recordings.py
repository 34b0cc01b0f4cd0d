"""Open a recording in any format. A new format is one module, and one line in `_FORMATS`."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path

import numpy as np

from kinebeat.formats.files import is_binary, plain_errors, require_file
from kinebeat.formats.labels.label_files import is_beat_file_alone
from kinebeat.formats.signals.channels import RawChannel
from kinebeat.formats.signals.dataset import is_dataset
from kinebeat.formats.signals.edf.header import is_edf
from kinebeat.formats.signals.ishne.header import is_ishne
from kinebeat.formats.signals.magic import has_variables, is_acq, is_xdf
from kinebeat.formats.signals.markers import with_marks
from kinebeat.formats.signals.units import to_millivolts
from kinebeat.formats.signals.wfdb.header import header_beside
from kinebeat.formats.signals.wfdb.reader import is_wfdb
from kinebeat.formats.video.clip import is_video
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


_TEXT = _Format("text.reader", (".csv", ".tsv", ".txt", ".dat", ".gz"), leaves_open=True)
_FORMATS = (
    _Format("dataset", (), is_dataset),
    _Format("ishne.reader", (".ecg",), is_ishne),
    _Format("xdf.reader", (".xdf", ".xdfz"), is_xdf),
    _Format("edf.reader", (".edf", ".bdf"), is_edf),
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
        require_file(path)
        reader = import_module(f"kinebeat.formats.signals.{_format_of(path).module}")
        # A damaged file can hold any number at all, and what is made of it is checked, not warned of.
        with np.errstate(all="ignore"):
            recording = with_marks(reader.read(path, options, progress), progress)
    return replace(recording, warnings=(*recording.warnings, *_conflicts(path, recording, options)))


def preview(path: Path) -> list[RawChannel]:
    """The start of each signal, numbered as `ReadOptions` takes them. A rate that is left open is 0."""
    with plain_errors(path):
        if (entry := _format_of(path)).leaves_open:
            signals = import_module(f"kinebeat.formats.signals.{entry.module}").preview(path)
        else:
            signals = [
                RawChannel(c.name, c.fs, c.unit, c.samples, hint=c.kind)
                for c in read_recording(path).channels
            ]
        return [replace(signal, samples=signal.samples[:_PREVIEW_SAMPLES]) for signal in signals]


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
