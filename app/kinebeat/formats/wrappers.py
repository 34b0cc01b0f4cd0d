"""Files that hold another: a workbook, a zip archive, a gzipped binary file, a table that lies on its side.

Each is unpacked once into the cache, within the limits on size, and the readers are given what was inside.
"""

import csv
import gzip
import re
import shutil
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterable
from contextlib import closing
from datetime import timedelta
from itertools import zip_longest
from pathlib import Path, PureWindowsPath

from kinebeat.formats.cache import cache_key, cached_folder
from kinebeat.formats.files import head, read_bytes
from kinebeat.formats.limits import MAX_CHANNELS, check_packing
from kinebeat.formats.unpacking import GZIP_MAGIC, gzipped_head
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress, silent

_ZIP_MAGIC = b"PK\x03\x04"
_REMARKS = ".remarks"
_PIECE_BYTES = 2**20
_MAX_MEMBERS = 10_000
_MAX_SIDEWAYS_BYTES = 2**27
_FEWEST_IN_A_LINE = 20


def unwrapped(path: Path, progress: Progress = silent) -> Path:
    """The file inside, under the outer one's name; the folder of an archive's files; or the path itself."""
    start = head(path)
    if start.startswith(_ZIP_MAGIC):
        with _archive(path) as archive:
            is_workbook = "xl/workbook.xml" in archive.namelist()
        return (
            _inside(path, _from_workbook, progress) if is_workbook else _inside(path, _unzip, progress).parent
        )
    if start.startswith(GZIP_MAGIC) and re.match(rb"0 {7}|\xffBIOSEMI|ISHNE|RIFF", gzipped_head(start)):
        return _inside(path, _gunzip, progress)
    return path


def upright(path: Path) -> Path:
    """A text file whose signals are rows, with each turned into a column; any other as it is."""
    if not _FEWEST_IN_A_LINE < path.stat().st_size <= _MAX_SIDEWAYS_BYTES:
        return path
    first, end, rest = read_bytes(path, 0, 2**14).partition(b"\n")
    least = 2 * MAX_CHANNELS if end and rest.strip() else _FEWEST_IN_A_LINE
    values = re.findall(rb"(?i)[-+]?[\d.]+(?:e[-+]?\d+)?[,;\t ]", first)
    is_sideways = (
        len(values) >= least and sum(map(len, values)) > 0.6 * len(first) and b"\r" not in first.strip()
    )
    return _inside(path, _turn, silent) if is_sideways else path


def remarks_on(inner: Path) -> list[str]:
    """What there is to say of the unpacking that gave this file."""
    file = inner.with_name(_REMARKS)
    return file.read_text("utf-8").splitlines() if file.is_file() else []


def _inside(path: Path, unpack: Callable[[Path, Path, Progress], str | None], progress: Progress) -> Path:
    def fill(folder: Path) -> None:
        if remark := unpack(path, folder / path.name, progress):
            (folder / _REMARKS).write_text(f"{path.name}: {remark}", "utf-8")

    return cached_folder(cache_key(path, unpack.__name__), fill) / path.name


def _archive(path: Path) -> zipfile.ZipFile:
    """No member unpacks to more than the size that the archive states, so their sum is a bound."""
    try:
        archive = zipfile.ZipFile(path)
    except zipfile.BadZipFile as error:
        raise KinebeatError(f"{path.name}: its zip packing is damaged or cut short.") from error
    try:
        check_packing(path, sum(member.file_size for member in archive.infolist()), path.stat().st_size)
    except KinebeatError:
        archive.close()
        raise
    return archive


def _unzip(path: Path, target: Path, progress: Progress) -> None:
    """Only the members' bare names are used, so that none can lead out of the folder."""
    with _archive(path) as archive:
        members = [m for m in archive.infolist() if not m.is_dir() and not m.filename.startswith("__MACOSX")]
        if len(members) > _MAX_MEMBERS:
            raise KinebeatError(
                f"{path.name}: it holds over {_MAX_MEMBERS:,} files. Unpack it, and open one."
            )
        if {"mimetype", "[Content_Types].xml"} & set(archive.namelist()):
            raise KinebeatError(f"{path.name}: it is an office document. Save its table as .xlsx or CSV.")
        for number, member in enumerate(members):
            progress(number / len(members), "Unpacking")
            name = re.sub(r'[<>:"|?*]', "_", PureWindowsPath(member.filename).name)
            if member.flag_bits & 1:
                raise KinebeatError(f"{path.name}: it has a password. Unpack it first.")
            if name and not name.startswith("."):
                if (file := target.with_name(name)).exists():
                    raise KinebeatError(
                        f"{path.name}: it holds several files named {name}. Unpack it, and open one."
                    )
                with archive.open(member) as packed, file.open("wb") as plain:
                    shutil.copyfileobj(packed, plain, _PIECE_BYTES)


def _gunzip(path: Path, target: Path, progress: Progress) -> str | None:
    with path.open("rb") as file, gzip.GzipFile(fileobj=file) as packed, target.open("wb") as plain:
        try:
            while piece := packed.read1(_PIECE_BYTES):
                check_packing(path, plain.tell() + len(piece), file.tell())
                progress(file.tell() / path.stat().st_size, "Unpacking")
                plain.write(piece)
        except EOFError:
            return "its gzip packing is cut short. It was read up to the cut."
        except (zlib.error, gzip.BadGzipFile) as error:
            raise KinebeatError(f"{path.name}: its gzip packing is damaged.") from error
    return None


def _from_workbook(path: Path, target: Path, progress: Progress) -> str | None:
    """The sheet with the most rows, as CSV."""
    import openpyxl

    with path.open("rb") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # Of styles and charts, which hold no data.
        with closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book:
            counts = {}
            for number, sheet in enumerate(book.worksheets):
                stated = sheet.max_row or 1
                sheet.reset_dimensions()
                rows = sheet.iter_rows(values_only=True)
                scratch = target.with_name(f".{number}")
                counts[sheet.title, scratch] = _write_rows(path, scratch, rows, stated, progress)
    filled = [key for key in counts if counts[key]]
    if not filled:
        raise KinebeatError(f"{path.name}: its sheets are empty.")
    title, scratch = max(filled, key=counts.__getitem__)
    scratch.rename(target)
    others = ", ".join(name for name, _ in filled if name != title)
    return f"its longest sheet, {title}, was read, and not {others}." if others else None


def _write_rows(
    path: Path, target: Path, rows: Iterable[Iterable[object]], stated: int, progress: Progress
) -> int:
    """Returns how many were not empty."""
    filled = 0
    with target.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        for number, row in enumerate(rows):
            if number % 1000 == 0:
                progress(min(number / stated, 1), "Reading the workbook")
                check_packing(path, file.tell(), path.stat().st_size)
            cells = [_cell(value) for value in row]
            writer.writerow(cells if any(cells) else [])
            filled += any(cells)
    return filled


def _cell(value: object) -> str:
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return "" if value is None else str(value)


def _turn(path: Path, target: Path, progress: Progress) -> str:
    lines = [
        line.strip() for line in path.read_bytes().removeprefix(b"\xef\xbb\xbf").splitlines() if line.strip()
    ]
    if len(lines) > MAX_CHANNELS:
        raise KinebeatError(
            f"{path.name}: it has hundreds of both rows and columns, like a table of cut-out beats. "
            "A recording has one column for each channel."
        )
    sample = lines[0][:2000]
    is_spaced = sample.count(b" ") > 10 and not re.search(rb", ", sample)
    mark = next((mark for mark in (b"\t", b";") if mark in sample), None if is_spaced else b",")
    rows = (line.split(mark) for line in lines)
    target.write_bytes(
        b"".join(b"\t".join(map(bytes.strip, row)) + b"\n" for row in zip_longest(*rows, fillvalue=b""))
    )
    return "its values stand in rows, and each row was read as a column."
