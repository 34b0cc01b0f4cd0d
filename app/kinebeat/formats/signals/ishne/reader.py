"""ISHNE Holter recordings, read slice by slice."""

from pathlib import Path

from kinebeat.formats.files import head, length_warnings
from kinebeat.formats.limits import check_size
from kinebeat.formats.signals.channels.identify import RawChannel, identify
from kinebeat.formats.signals.codings import INT16
from kinebeat.formats.signals.ishne.header import SIGNAL_MAGIC, read_header
from kinebeat.formats.signals.lazy import Interleaved, PackedStream, Scale
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress
from kinebeat.model.recording import ReadOptions, Recording

_LEAD_FAULT = -32768


def read(path: Path, options: ReadOptions, progress: Progress) -> Recording:
    header = read_header(path)
    if not head(path).startswith(SIGNAL_MAGIC):
        raise KinebeatError(f"{path.name}: it holds beat labels and no signal. Open the .ecg file.")
    stream, width = PackedStream(path, header.data_offset_bytes, INT16), len(header.leads)
    frames, stated = len(stream) // width, header.stated_samples
    if stated <= 0 or stated in (frames * width, frames * width * INT16.group_bytes):
        stated = frames
    check_size(path, channels=width, fs=header.fs, samples=max(frames, stated))
    if not frames:
        raise KinebeatError(f"{path.name}: the file ends before its first sample.")
    raw = []
    for column, (name, step_nv) in enumerate(zip(header.leads, header.steps_nv, strict=True)):
        step, unit = (step_nv * 1e-6, "mV") if step_nv > 0 else (1.0, None)
        samples = Interleaved(stream, frames, width, column, 1, Scale(step, invalid=_LEAD_FAULT))
        raw.append(RawChannel(name, header.fs, unit, samples, hint="ecg"))
    warnings = length_warnings(path, frames / header.fs, stated / header.fs)
    return Recording(
        identify(path, raw, options), (path,), header.start, warnings=(*header.warnings, *warnings)
    )
