"""Tables held as one array per column, so that a million rows cost no Python objects."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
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
        given = [value for value in self.columns().values() if value is not None]
        rows = len(given[0]) if given else 0
        for spec in fields(self):
            value, dtype, width = getattr(self, spec.name), spec.metadata["dtype"], spec.metadata["width"]
            if value is None:
                value = np.full(rows if width is None else (rows, width), spec.metadata["fill"], dtype)
            if len(value) != rows:
                raise ValueError(f"column {spec.name} has {len(value)} rows, not {rows}")
            object.__setattr__(self, spec.name, np.asarray(value, dtype))

    def __len__(self) -> int:
        return len(getattr(self, fields(self)[0].name))

    def columns(self) -> dict[str, Any]:
        return {spec.name: getattr(self, spec.name) for spec in fields(self)}

    def take(self, rows: Any) -> Self:
        """The rows picked by a slice, a mask or an array of indices."""
        return replace(self, **{name: values[rows] for name, values in self.columns().items()})

    @classmethod
    def concat(cls, tables: Sequence[Self]) -> Self:
        if not tables:
            return cls()
        names = [spec.name for spec in fields(cls)]
        return cls(**{name: np.concatenate([getattr(table, name) for table in tables]) for name in names})
