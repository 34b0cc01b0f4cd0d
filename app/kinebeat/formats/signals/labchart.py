"""LabChart's text export: blocks of rows, each under a header of its own, with comments in a last column."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from kinebeat.formats.cache import Arrays, cache_key, cached_arrays
from kinebeat.formats.limits import DAY_S, check_size
from kinebeat.formats.signals.channels.content import shows_heartbeats
from kinebeat.formats.signals.channels.identify import RawChannel, identify
from kinebeat.formats.signals.channels.names import is_axis, kind_by_name
from kinebeat.formats.signals.grid import PiecedSamples
from kinebeat.formats.signals.text.code_pages import mend_stray_bytes
from kinebeat.formats.signals.text.headings import to_seconds
from kinebeat.formats.signals.text.numbers import parse_number
from kinebeat.formats.signals.text.source import TextSource
from kinebeat.model.arrays import Floats
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress
from kinebeat.model.recording import Annotation, ReadOptions, Recording

_SETTING = re.compile(r"([A-Za-z]+)=\t?(.*)")
_EXCEL_EPOCH = datetime(1899, 12, 30)


@dataclass
class _Block:
    settings: dict[str, list[str]] = field(default_factory=dict)
    parts: list[Floats] = field(default_factory=list)
    rows: int = 0
    first_s: float = 0.0
    """The first row's time after the block's stamp, where a selection was exported."""
    comments: list[tuple[int, str]] = field(default_factory=list)

    @property
    def names(self) -> list[str]:
        return self.settings.get("ChannelTitle", [])

    @property
    def step_s(self) -> float:
        number, _, unit = self.cell("Interval", 0).partition(" ")
        return (parse_number(number) or 0) * (to_seconds(unit) or 1)

    @property
    def stamp_s(self) -> float | None:
        days = parse_number(self.cell("ExcelDateTime", 0))
        return days * DAY_S + self.first_s if days else None

    @property
    def units(self) -> list[str]:
        """A channel that is not converted has "*" for its unit, and is in that of its range."""
        stated = [
            self.cell("UnitName", i) if "UnitName" in self.settings else "*" for i in range(len(self.names))
        ]
        return [
            self.cell("Range", i).partition(" ")[2] if unit == "*" else unit for i, unit in enumerate(stated)
        ]

    def cell(self, name: str, index: int) -> str:
        cells = self.settings.get(name, [])
        return cells[index] if index < len(cells) else ""


def read(path: Path, options: ReadOptions, progress: Progress) -> Recording:
    arrays = cached_arrays(cache_key(path, "labchart"), lambda: _converted(path, progress))
    about = json.loads(str(arrays["about"]))
    raw = [
        RawChannel(name, about["fs"], unit or None, PiecedSamples(arrays["rows"][i], arrays["pieces"]))
        for i, (name, unit) in enumerate(about["channels"])
    ]
    # Every input of the amplifier is a voltage, so that alone makes none an ECG.
    raw = [
        c
        if kind_by_name(c.name) or is_axis(c.name) or shows_heartbeats(rows, c.fs)
        else replace(c, hint="other")
        for c, rows in zip(raw, arrays["rows"], strict=True)
    ]
    check_size(path, channels=len(raw), fs=about["fs"], samples=len(raw[0].samples))
    start = _EXCEL_EPOCH + timedelta(seconds=about["start_s"]) if about["start_s"] else None
    comments = tuple(Annotation(*comment) for comment in about["comments"])
    return Recording(identify(path, raw, options), (path,), start, comments, tuple(about["warnings"]))


def _converted(path: Path, progress: Progress) -> Arrays:
    """Each block lies where its stamp puts it, and the time between two is a gap."""
    source = TextSource(path)
    blocks = [block for block in _blocks(source, progress) if block.rows]
    if not blocks or not blocks[0].step_s > 0:
        raise KinebeatError(f"{path.name}: it has no rows of samples, or its header gives no interval.")
    first, pieces, comments, row, free = blocks[0], [], [], 0, 0
    warnings = [f"{path.name} is cut short. It was read up to the cut."] * source.cut_short
    for number, block in enumerate(blocks, 1):
        if (block.names, block.step_s, block.units) != (first.names, first.step_s, first.units):
            raise KinebeatError(
                f"{path.name}: its block {number} has other channels, units or another rate than the first. "
                "Export the blocks one to a file."
            )
        place = round(((block.stamp_s or 0) - (first.stamp_s or 0)) / first.step_s)
        if place < free:
            warnings.append(f"{path.name}: the time between its blocks is not known. They follow each other.")
            place = free + 1
        pieces.append((place, row, block.rows))
        comments += [((place + at) * first.step_s, text) for at, text in block.comments]
        row, free = row + block.rows, place + block.rows
    about = {
        "fs": float(f"{1 / first.step_s:.9g}"),
        "channels": list(zip(first.names, first.units, strict=True)),
        "start_s": first.stamp_s,
        "comments": comments,
        "warnings": list(dict.fromkeys(warnings)),
    }
    rows = np.concatenate([part for block in blocks for part in block.parts]).T.copy()
    return {"rows": rows, "pieces": np.array(pieces).T, "about": np.array(json.dumps(about))}


def _blocks(source: TextSource, progress: Progress) -> Iterator[_Block]:
    block, lines = _Block(), list[str]()
    for text in source.blocks():
        progress(source.fraction, "Reading")
        for line in mend_stray_bytes(text).split("\n"):
            if setting := _SETTING.match(line):
                _add_rows(source.path, block, lines)
                if block.rows:
                    yield block
                    block = _Block()
                block.settings[setting[1]] = [cell.strip() for cell in setting[2].rstrip("\t").split("\t")]
            elif line.strip():
                lines.append(line)
        _add_rows(source.path, block, lines)
    yield block


def _add_rows(path: Path, block: _Block, lines: list[str]) -> None:
    """The channels are a row's last numbers, after any date and time. `lines` is emptied."""
    rows, count = list[list[str]](), len(block.names)
    for line in lines:
        numbers, _, comment = line.partition("\t#")
        cells = numbers.rstrip().replace(",", ".").split("\t")
        if comment:
            block.comments.append((block.rows + len(rows), re.sub(r"(^|#)(\*|\d+) ", "", comment).strip()))
        if not (block.rows or rows) and len(cells) > count and block.cell("TimeFormat", 0) == "StartOfBlock":
            block.first_s = parse_number(cells[0]) or 0.0
        rows.append(cells[-count:] if len(cells) >= count else ["nan"] * count)
    lines.clear()
    if rows:
        check_size(path, channels=count, fs=1, samples=0)
        try:
            values = np.array(rows, np.float32)
        except ValueError:
            values = np.array([[parse_number(cell) for cell in row] for row in rows], np.float32)
        block.parts.append(values)
        block.rows += len(rows)
