"""Tables written as CSV, a column at a time."""

from collections.abc import Mapping

import numpy as np

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def csv_text(columns: Mapping[str, np.ndarray]) -> str:
    return ",".join(map(_text, columns)) + "\n" + csv_rows(columns)


def csv_rows(columns: Mapping[str, np.ndarray]) -> str:
    """The rows, without a header. NaN and negative whole numbers stand for no value: their cell is empty."""
    cells = [_cells(name, values) for name, values in columns.items()]
    return "\n".join([*map(",".join, zip(*cells, strict=True)), ""])


def _cells(name: str, values: np.ndarray) -> list[str]:
    items = values.tolist()
    if values.dtype.kind == "f":
        # Nine digits bring a float32 back exactly.
        pattern = "%.6f\n" if name.endswith("_s") else "%.9g\n"
        return (pattern * len(items) % tuple(items)).replace("nan", "").splitlines()
    if values.dtype.kind in "iu":
        return [str(item) if item >= 0 else "" for item in items]
    texts = {item: _text(item) for item in set(items)}
    return [texts[item] for item in items]


def _text(text: str) -> str:
    """Quoted where need be, and never something that a spreadsheet would run as a formula."""
    if text.startswith(_FORMULA_STARTS) or text.lstrip().startswith(_FORMULA_STARTS):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if any(sign in text for sign in ',;"\t\r\n') else text
