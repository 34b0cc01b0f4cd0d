"""Numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence

_MISSING = {"", "-", "--", "?", "na", "n/a", "#n/a", "nan", "-nan", "null", "none", "inf", "-inf", "infinity"}
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?P<mark>[., '’])\d{3}((?P=mark)\d{3})*(?P<fraction>[.,]\d+)?")
_ONE_MARK = re.compile(r"[-+]?\d*([.,])\d+([eE][-+]?\d+)?")


def parse_number(cell: str, decimal: str | None = None) -> float | None:
    """The finite number in a cell, or None. "1,234" has a decimal comma unless `decimal` is the point."""
    text = cell.strip()
    if decimal == "," or not _PLAIN.fullmatch(text):
        text = _plain(text, decimal)
        if not _PLAIN.fullmatch(text):
            return None
    number = float(text)
    return number if math.isfinite(number) else None


def is_missing(cell: str) -> bool:
    """Whether the cell is empty, or one of the usual ways to say that there is no value."""
    return cell.strip(" '").casefold() in _MISSING


def decimal_mark(columns: Iterable[Sequence[str]]) -> str | None:
    """The decimal mark that a table's cells show, or None if none of them settles it."""
    votes = {".": 0.0, ",": 0.0}
    for cells in columns:
        has_hundreds = any(len(digits := cell.lstrip("-")) == 3 and digits.isdigit() for cell in cells)
        for cell in cells:
            grouped, single = _GROUPED.fullmatch(cell), _ONE_MARK.fullmatch(cell)
            if single and not grouped:
                votes[single[1]] += 1
            elif grouped and grouped["fraction"] and grouped["fraction"][0] != grouped["mark"]:
                votes[grouped["fraction"][0]] += 1
            elif grouped and grouped["mark"] in votes and (has_hundreds or not single):
                # "998" beside "1,002" hints at thousands; any decimal that is plain to see outweighs it.
                votes["." if grouped["mark"] == "," else ","] += 1e-6 if single else 1
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def _plain(text: str, decimal: str | None) -> str:
    text = unicodedata.normalize("NFKC", text).strip("'\" ").replace("−", "-").replace("–", "-")
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    elif text.endswith("-"):
        text = "-" + text[:-1]
    if grouped := _GROUPED.fullmatch(text):
        mark = grouped["mark"]
        if not _ONE_MARK.fullmatch(text) or decimal not in (None, mark):
            text = text.replace(mark, "")
    return text.replace(",", ".")
