"""Tables held as one array per column, so that a million rows cost no Python objects."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from functools import cache
from typing import Any, Self

import numpy as np
from numpy.typing import DTypeLike


def column(dtype: DTypeLike, unit: str = "", fill: Any = 0, width: int | None = None) -> Any:
    """Declare a column. One that is left out when the table is made is filled with `fill`."""
    return field(default=None, metadata={"dtype": dtype, "unit": unit, "fill": fill, "width": width})


@dataclass(frozen=True, eq=False)
class Table:
    """The base of every table. Subclasses declare their columns with `column`, and are never mutated."""

    def __post_init__(self) -> None:
        values = vars(self)
        rows = next((len(value) for value in values.values() if value is not None), 0)
        for name, dtype, fill, width in self._columns():
            value = values[name]
            if value is None:
                value = np.full(rows if width is None else (rows, width), fill, dtype)
            if len(value) != rows:
                raise ValueError(f"column {name} has {len(value)} rows, not {rows}")
            values[name] = np.asarray(value, dtype)

    @classmethod
    @cache
    def _columns(cls) -> list[tuple[str, Any, Any, int | None]]:
        return [(f.name, f.metadata["dtype"], f.metadata["fill"], f.metadata["width"]) for f in fields(cls)]

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    def columns(self) -> dict[str, Any]:
        return {spec[0]: getattr(self, spec[0]) for spec in self._columns()}

    def take(self, rows: Any) -> Self:
        """The rows picked by a slice, a mask or an array of indices."""
        return type(self)(**{name: values[rows] for name, values in self.columns().items()})

    @classmethod
    def concat(cls, tables: Sequence[Self]) -> Self:
        if not tables:
            return cls()
        names = [spec.name for spec in fields(cls)]
        return cls(**{name: np.concatenate([getattr(table, name) for table in tables]) for name in names})
