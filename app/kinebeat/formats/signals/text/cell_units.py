"""Tables that repeat the unit in every cell: "0.004 s, -0.12 mV"."""

import re
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path

from kinebeat.formats.signals.text.table import split_line
from kinebeat.model.errors import KinebeatError

_UNIT = r"[muµμn]?[Vv]|[muµμn]?s(?:ec)?|m?[gG]|m/s\^?[2²]"
_STARTS_WITH_NUMBER = re.compile(r'[\s"]*[-+−.]?\d')
_SAMPLED_LINES = 200


def has_cell_units(lines: Sequence[str]) -> bool:
    last = [line for line in lines if line.strip()][-_SAMPLED_LINES:]
    pattern = _pattern(_UNIT)
    return (
        sum(bool(_STARTS_WITH_NUMBER.match(line) and pattern.search(line)) for line in last) > len(last) / 2
    )


def bare_lines(lines: Sequence[str]) -> list[str]:
    """The lines with their cells' units taken off. Headings keep theirs."""
    pattern = _pattern(_UNIT)
    return [pattern.sub("", line) if _STARTS_WITH_NUMBER.match(line) else line for line in lines]


def column_units(path: Path, lines: Iterable[str], separator: str) -> dict[int, str]:
    units: dict[int, str] = {}
    pattern = _pattern(_UNIT)
    for line in lines:
        for index, cell in enumerate(split_line(pattern.sub(r"_\1", line), separator)):
            unit = cell.partition("_")[2]
            if unit and re.fullmatch(_UNIT, unit) and units.setdefault(index, unit) != unit:
                raise KinebeatError(
                    f"{path.name}: column {index + 1} mixes the units {units[index]} and {unit}."
                )
    return units


def without_units(text: str, units: Collection[str]) -> str:
    return _pattern("|".join(map(re.escape, units))).sub("", text) if units else text


def _pattern(units: str) -> re.Pattern[str]:
    return re.compile(rf'(?<=\d)[ \xa0]?({units})(?![^\s,;|"])')
