"""EDF, EDF+ and BDF recordings, read slice by slice. The gaps of a discontinuous file stay as NaN."""

import re
from datetime import timedelta
from pathlib import Path

import numpy as np

from kinebeat.formats.files import length_warnings
from kinebeat.formats.limits import check_size
from kinebeat.formats.signals.channels.identify import RawChannel, identify
from kinebeat.formats.signals.edf.header import Signal, read_header
from kinebeat.formats.signals.edf.timeline import Timeline, read_timeline
from kinebeat.formats.signals.lazy import Interleaved, PackedStream, Pieces, Scale
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress
from kinebeat.model.recording import ChannelKind, ReadOptions, Recording, Samples


def read(path: Path, options: ReadOptions, progress: Progress) -> Recording:
    header = read_header(path)
    signals = [signal for signal in header.signals if signal.per_record and not signal.holds_annotations]
    if not signals:
        raise KinebeatError(f"{path.name}: the file holds no signals.")
    if header.record_s <= 0:
        raise KinebeatError(f"{path.name}: the header says that a data record lasts {header.record_s:g} s.")
    stream = PackedStream(path, header.size_bytes, header.coding)
    records = len(stream) // header.width
    per_record = max(signal.per_record for signal in signals)
    fs = per_record / header.record_s
    check_size(path, channels=len(signals), fs=fs, samples=max(records, header.stated_records) * per_record)
    if not records:
        raise KinebeatError(f"{path.name}: the file ends before its first data record does.")
    timeline = read_timeline(path, header, records, progress)
    duration_s = timeline.run_starts_s[-1] + (records - timeline.run_records[-1]) * header.record_s
    check_size(path, channels=len(signals), fs=fs, samples=duration_s * fs)

    raw = []
    for signal in signals:
        fs = signal.per_record / header.record_s
        scale = signal.scale or Scale(1.0)
        joined = Interleaved(stream, records, header.width, signal.column, signal.per_record, scale)
        unit = signal.unit if signal.unit and signal.scale else None
        raw.append(
            RawChannel(
                signal.label,
                fs,
                unit,
                _with_gaps(joined, fs, timeline),
                hint=_hint(signal),
                high_pass_hz=signal.high_pass_hz,
            )
        )
    return Recording(
        channels=identify(path, raw, options),
        files=(path,),
        start=header.start and header.start + timedelta(seconds=timeline.delay_s),
        annotations=timeline.annotations,
        warnings=header.warnings
        + length_warnings(path, records * header.record_s, header.stated_records * header.record_s),
        simulated=any(signal.transducer.casefold() == "simulated" for signal in signals),
    )


def _with_gaps(joined: Interleaved, fs: float, timeline: Timeline) -> Samples:
    if len(timeline.run_records) == 1:
        return joined
    firsts = timeline.run_records * joined.per_frame
    counts = np.diff(firsts, append=len(joined))
    places = np.rint(timeline.run_starts_s * fs).astype(np.int64)
    return Pieces(int(places[-1] + counts[-1]), [joined] * len(firsts), firsts, counts, places)


def _hint(signal: Signal) -> ChannelKind | None:
    """Only an accelerometer is taken from the transducer field: devices write "electrode" on everything."""
    return "acc" if re.search("accel", signal.transducer, re.IGNORECASE) else None
