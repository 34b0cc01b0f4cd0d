"""Lines into cells, whichever separator they use."""

import csv
import io
import re
import unicodedata
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from kinebeat.formats.signals.text.clock_text import has_date, has_time
from kinebeat.formats.signals.text.code_pages import foreign_code_page_line, mend_stray_bytes
from kinebeat.formats.signals.text.numbers import is_missing, parse_number
from kinebeat.formats.signals.text.source import TextSource
from kinebeat.model.errors import KinebeatError

__all__ = ["parse_number", "read_numbered_rows", "read_rows"]

SPACES = " "
"""The separator that stands for any run of white space."""
ONE_COLUMN = "\x1f"
"""The separator of a file that has none."""
COMMENT_MARKS = ("#", "//", "%", "```")

_MAX_TABLE_CHARS = 200 * 2**20
_SAMPLED_LINES = 200
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[\s,;]*', re.IGNORECASE)
_COMMA_DECIMAL = re.compile(r"\s*([-−]?\d{1,15})(?:,(\d+)(?:[eE][-+]?\d+)?)?\s*")


def read_rows(path: Path) -> list[list[str]]:
    """The trimmed cells of a small file, less its empty rows."""
    return [cells for _, cells in read_numbered_rows(path)]


def read_numbered_rows(path: Path) -> list[tuple[int, list[str]]]:
    """As `read_rows`, each row with the number of the line that it starts on."""
    text = _whole_text(path)
    lines = text.split("\n")
    separator = find_separator(lines)
    if separator == SPACES:
        rows = [(number, split_line(line, separator)) for number, line in enumerate(lines, 1)]
    else:
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        rows, number = [], 1
        try:
            for cells in reader:
                rows.append((number, [_trimmed(cell) for cell in cells]))
                number = reader.line_num + 1
        except csv.Error as error:
            raise KinebeatError(f"{path.name}: line {number} has a quote that never closes.") from error
        if lines[rows[-1][0] - 1].count('"') % 2 and "\n".join(lines[rows[-1][0] - 1 :]).count('"') % 2:
            raise KinebeatError(f"{path.name}: line {rows[-1][0]} has a quote that never closes.")
    return [row for row in rows if any(row[1]) and not _SEPARATOR_LINE.fullmatch(lines[row[0] - 1])]


def split_line(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        cells = re.findall(r"\"[^\"]*\"|'[^']*'|\S+", line)
        return [_trimmed(cell.strip('"')) for cell in cells]
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        cells = line.split(separator)
    return [_trimmed(cell) for cell in cells]


def is_value(cell: str) -> bool:
    """Whether the cell holds a number, a time or a date."""
    return parse_number(cell) is not None or has_time(cell) or has_date(cell)


def is_comment(line: str) -> bool:
    text = line.lstrip(' "')
    return text.startswith(COMMENT_MARKS) and not re.match(r"#[A-Z/0]+[!?]|#N/A", text)


def find_separator(lines: Sequence[str]) -> str:
    """The separator that makes most sense of the last lines, which lie below any titles."""
    filled = [line for line in lines if line.strip(' \t,;|"') and not is_comment(line)]
    sample = filled[-_SAMPLED_LINES:]
    scores = {}
    for separator in "\t;|,":
        rows = [split_line(line, separator) for line in sample]
        split = [row for row in rows if len(row) > 1]
        if len(split) > 0.3 * len(rows):
            scores[separator] = (_sense(split), len(split))
    best = max(scores, key=scores.__getitem__, default=ONE_COLUMN)
    if best == "," and _is_one_column_with_decimal_commas(filled):
        return ONE_COLUMN
    if best in (",", ONE_COLUMN):
        spaced = [row for line in sample if len(row := split_line(line, SPACES)) > 1]
        as_it_is = _sense([split_line(line, best) for line in sample])
        if len(spaced) > len(sample) / 2 and _sense(spaced) > max(as_it_is + 0.25, 0.5):
            return SPACES
    return best


def _sense(rows: list[list[str]]) -> float:
    """The share of cells that hold a value, less the share that still hold a separator."""
    cells = [cell for row in rows for cell in row if not is_missing(cell)]
    unsplit = sum(bool(re.search(r"[\t;|]|,$", cell)) for cell in cells)
    return (sum(map(is_value, cells)) - unsplit) / max(len(cells), 1)


def _is_one_column_with_decimal_commas(lines: list[str]) -> bool:
    """Whether lines such as "12,05" are one number each, and not two."""
    matches = [_COMMA_DECIMAL.fullmatch(line) for line in lines]
    first = next((i for i, found in enumerate(matches) if found), len(lines))
    numbers = [found for found in matches if found]
    if not numbers or len(numbers) < 0.9 * (len(lines) - first):
        return False
    above = lines[first - 1] if first else ","
    wholes = [int(found[1].replace("−", "-")) for found in numbers]
    if all(a < b for a, b in pairwise(wholes)):
        return "," not in above and "time" in above.casefold()
    padded = any(found[1] == "-0" or re.match(r"0\d", found[2] or "") for found in numbers)
    return padded or ("," not in above and len(above.split()) <= 2)


def _trimmed(cell: str) -> str:
    cell = cell.strip()
    if len(cell) > 1 and cell[0] == cell[-1] == "'":
        cell = cell[1:-1].strip()
    return cell if cell.isascii() else unicodedata.normalize("NFC", cell.strip("\ufeff\u200b"))


def _whole_text(path: Path) -> str:
    source = TextSource(path)
    source.refuse_if_huge()
    blocks, size = [], 0
    for block in source.blocks():
        blocks.append(block)
        size += len(block)
        if size > _MAX_TABLE_CHARS:
            raise KinebeatError(f"{path.name}: it is larger than the limit of {_MAX_TABLE_CHARS >> 20} MB.")
    if source.cut_short:
        raise KinebeatError(f"{path.name}: the file is cut short.")
    text = "".join(blocks)
    if line := foreign_code_page_line(text):
        raise KinebeatError(
            f"{path.name}: line {line} is in an unknown text encoding. Save the file as UTF-8."
        )
    return mend_stray_bytes(text)
