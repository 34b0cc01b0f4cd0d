"""Which of a file's small variables and attributes speak of a matrix: its rate, names, units and gains."""

import re
from collections.abc import Sequence
from typing import Any

from kinebeat.formats.signals.channels.names import kind_by_name
from kinebeat.formats.signals.text.numbers import parse_number
from kinebeat.formats.signals.variables.tree import Place

_SAMPLING = r"sampl(?:e|ing)?"
_RATE = rf"(?:{_SAMPLING}|samp)?(?:rate|freq|frequency)"
_CHANNEL = r"(?:ch|chan|channel|lead|sig|signal|col|column)"
_KEYS = {
    "fs": rf"(?:fs|sr|sfreq|srate|fsampl?e?|hz|samplespersecond|{_RATE})s?(?:in)?(?:hz)?",
    "interval": rf"(?:dt|ts|isi|(?:{_SAMPLING})?interval|{_SAMPLING}(?:period|time))s?",
    "interval unit": r"(?:isi|interval|dt)units?",
    "names": rf"{_CHANNEL}?(?:names?|labels?|titles?)|desc|items|channels|leads|columns",
    "unit": rf"{_CHANNEL}?units?|physicaldimension|physdim",
    "kind": r"kind|sensor|type",
    "gain": r"(?:adc)?gains?",
    "baseline": r"adczero|baseline",
    "scale": r"scale(?:factor)?|scaling|conversion|lsb",
    "offset": r"(?:add)?offset",
    "start": r"start(?:time|date|datetime)?|sessionstarttime|datetime",
    "date": r"b?date|startdate",
    "time": r"b?time|starttime",
    "delay": r"startingtime",
}
_BODY_RATE = re.compile(r"(heart|pulse|resp|breath)[a-z]*?(?<!sample)(?<!sampling)(?<!s)rate")
_VAGUE = {"rate", "freq", "frequency", "hz", "name", "label", "title", "type"}
_MAX_NAME_CHARS = 64


def squeezed(name: str) -> str:
    return re.sub(r"[\W_]", "", name[:_MAX_NAME_CHARS]).casefold()


class Settings:
    """A setting speaks of the matrices beside and below it, and a header struct of those beside that.

    One whose name also names a matrix, such as "fs_acc", speaks of that matrix alone. The nearest counts.
    """

    def __init__(self, settings: Sequence[tuple[Place, Any]], matrices: Sequence[Place]) -> None:
        self._taken = {place[:depth] for place in matrices for depth in range(len(place) + 1)}
        self._by_key: dict[str, list[tuple[Place, str, Any]]] = {key: [] for key in _KEYS}
        for place, value in settings:
            name = squeezed(place[-1]) if place else ""
            for key, pattern in () if _BODY_RATE.fullmatch(name) else _KEYS.items():
                if found := re.fullmatch(
                    rf"(?:{pattern})()|(.{{2,}}?)(?:{pattern})|(?:{pattern})(.{{2,}})", name
                ):
                    self._by_key[key].append((place, found[1] or found[2] or found[3] or "", value))

    def find(self, key: str, matrix: Place, width: int) -> tuple[Place, list[Any]] | None:
        """Where the setting is, and its value for each column."""
        ranked = []
        for place, subject, value in self._by_key[key]:
            rank = self.nearness(place, subject, matrix)
            values = _per_column(key, value, matrix, width) if rank else None
            if rank and values:
                ranked.append(((*rank, squeezed(place[-1]) not in _VAGUE), place, values))
        return max(ranked, key=lambda entry: entry[0])[1:] if ranked else None

    def values(self, key: str, matrix: Place, width: int, default: Any = None) -> list[Any]:
        found = self.find(key, matrix, width)
        return found[1] if found else [default] * width

    def own_words(self, key: str, matrix: Place, width: int) -> list[str]:
        """As `values`, but one word for the whole file does not speak of a variable whose name is plain."""
        place, words = self.find(key, matrix, width) or ((), [""] * width)
        is_shared = len(set(words)) == 1 and place[: len(matrix)] != matrix
        kind = kind_by_name(matrix[-1])
        return [""] * width if is_shared and kind and kind != kind_by_name(words[0]) else words

    def nearness(self, place: Place, subject: str, matrix: Place) -> tuple[int, ...] | None:
        """Higher for a nearer variable, and None for one that speaks of something else."""
        folder = place[:-1]
        shared = next((i for i, (a, b) in enumerate(zip(folder, matrix, strict=False)) if a != b), None)
        shared = min(len(folder), len(matrix)) if shared is None else shared
        if len(folder) > shared and folder[: shared + 1] in self._taken:
            return None
        is_named = bool(subject) and any(subject in squeezed(name) for name in matrix)
        if (subject and not is_named) or any(name.isdecimal() for name in folder[shared:]):
            return None
        return is_named, shared, -len(folder)


def _per_column(key: str, value: Any, matrix: Place, width: int) -> list[Any] | None:
    values = list(value)
    is_text = isinstance(value, tuple)
    if key in ("fs", "interval", "gain", "baseline", "scale", "offset", "delay"):
        if is_text:
            values = [parse_number(re.sub(r"(?i)\s*hz$", "", text)) for text in values]
        if any(number is None or not abs(number) < 1e30 for number in values):
            return None
    elif not is_text:
        return None
    elif len(values) == 1 < width and len(listed := re.split(r"\s*[,;]\s*", values[0])) == width:
        values = listed
    if len(values) == width:
        return values
    if len(values) == 1:
        return None if key == "names" else values * width
    # A list of signals may have a list of names or rates beside it.
    member = int(matrix[-1]) if matrix[-1].isdecimal() and width == 1 else 0
    return [values[member - 1]] if 0 < member <= len(values) else None
