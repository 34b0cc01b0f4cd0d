"""Labels as an EDF+ file of annotations alone (Kemp and Olivan 2003, section 2.2).

edfio would put them all in one data record, and EDFlib refuses a record of over 10 MB.
"""

from datetime import datetime
from pathlib import Path

from kinebeat.formats.labels.label_text import UNREVIEWED_BEATS, as_line, unreviewed_spans
from kinebeat.model.beats import BeatClass
from kinebeat.model.clock import MONTHS
from kinebeat.model.labels import LabelFile

_RECORD_BYTES = 61_440
"""The most that the format recommends."""
_YEARS = range(1985, 2085)


def write(labels: LabelFile, path: Path) -> None:
    beats = zip(labels.beats.time_s.tolist(), labels.beats.label.tolist(), strict=True)
    rows: list[tuple[float, float | None, str]] = [
        (time_s, None, BeatClass(label).name) for time_s, label in beats
    ]
    rows += [(a, b - a, UNREVIEWED_BEATS) for a, b in unreviewed_spans(labels.beats)]
    rows += [(m.start_s, m.end_s - m.start_s, as_line(m, m.start_s, m.end_s)) for m in labels.marks]
    delay_s = labels.start.microsecond / 1e6 if labels.start else 0.0
    stamp = _entry(delay_s, None, "")
    records = [bytearray(stamp)]
    for time_s, duration_s, text in sorted(rows, key=lambda row: row[0]):
        entry = _entry(time_s + delay_s, duration_s, text)
        if len(records[-1]) + len(entry) > _RECORD_BYTES:
            records.append(bytearray(stamp))
        records[-1] += entry
    samples = (max(map(len, records)) + 1) // 2
    with path.open("wb") as file:
        file.write(_header(labels.start, len(records), samples))
        file.writelines(record.ljust(2 * samples, b"\0") for record in records)


def _entry(onset_s: float, duration_s: float | None, text: str) -> bytes:
    onset, duration = (
        number.rstrip("0").rstrip(".") for number in (f"{onset_s:+.6f}", f"{duration_s or 0:.6f}")
    )
    lasting = "" if duration_s is None else f"\x15{duration}"
    return f"{onset}{lasting}\x14{text}\x14\0".encode()


def _header(start: datetime | None, records: int, samples: int) -> bytes:
    date, in_full = "01.01.85", "X"
    if start and start.year in _YEARS:
        date, in_full = f"{start:%d.%m.%y}", f"{start.day:02d}-{MONTHS[start.month - 1].upper()}-{start.year}"
    time = f"{start.time():%H.%M.%S}" if start else "00.00.00"
    whole = [(0, 8), ("X X X X", 80), (f"Startdate {in_full} X X X", 80), (date, 8), (time, 8), (512, 8)]
    whole += [("EDF+C", 44), (records, 8), (0, 8), (1, 4)]
    signal = [("EDF Annotations", 16), ("", 88), *[(-32768, 8), (32767, 8)] * 2, ("", 80), (samples, 40)]
    return "".join(str(value).ljust(width) for value, width in (*whole, *signal)).encode()
