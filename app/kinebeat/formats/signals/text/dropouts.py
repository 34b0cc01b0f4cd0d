"""Where a list of RR intervals has lost some, by the times that stand beside them."""

from collections.abc import Sequence

import numpy as np

from kinebeat.formats.limits import DAY_S
from kinebeat.formats.signals.text.clock_text import date_order, has_time, parse_clock
from kinebeat.formats.signals.text.layout import Column, Layout
from kinebeat.formats.signals.text.numbers import is_missing, parse_number
from kinebeat.formats.signals.text.row_order import close_daylight_saving
from kinebeat.formats.signals.text.timing import TimeColumn, unwrap
from kinebeat.model.arrays import Floats

_UNITS_S = np.array([1e-9, 1e-6, 1e-3, 1 / 256, 1, 60, 3600, DAY_S])
_NEIGHBOURS = 10
_SHORTEST_LOSS_S = 0.2


def stamps_s(layout: Layout, column: Column, cells: Sequence[str], rr_s: Floats) -> Floats:
    """Numbers are taken in the unit that makes them advance as the intervals do. NaN where none does."""
    if any(known := [not is_missing(cell) for cell in cells]) and not all(known):
        # A row with no stamp lags as the one before it does.
        rows, sums_s = np.flatnonzero(known), np.cumsum(rr_s)
        time_s = stamps_s(
            layout, column, [cells[row] for row in rows.tolist()], np.diff(sums_s[rows], prepend=0)
        )
        last = np.maximum(np.cumsum(known) - 1, 0)
        filled_s = (time_s - sums_s[rows])[last] + sums_s
        return filled_s if np.any(time_s % 1) else filled_s.round()
    if has_time(cells[0]):
        time_s = parse_clock(cells, date_order([cells[0], cells[-1]]), in_utc=True)
        close_daylight_saving(time_s := unwrap(time_s, TimeColumn(column, "clock")))
        return time_s
    values = np.array([parse_number(cell, layout.decimal) for cell in cells], float)
    far, sums_s = min(_NEIGHBOURS, len(values) - 1), np.cumsum(rr_s)
    if not far:
        return values
    pace = np.median((values[far:] - values[:-far]) / (sums_s[far:] - sums_s[:-far]))
    fitting_s = _UNITS_S[np.abs(pace * _UNITS_S - 1) < 0.1]
    return values * (fitting_s[0] if len(fitting_s) else np.nan)


def lost_before_s(time_s: Floats, rr_s: Floats) -> Floats | None:
    """The time that is missing before each interval; None if the stamps cannot tell.

    A phone stamps intervals late and in bursts, so only a lag that stays higher afterwards is a loss.
    """
    if not np.isfinite(time_s).all() or len(rr_s) < 2:
        return None
    # A stamp is that of the interval's end, or of its start.
    lags_s = (time_s - np.cumsum(rr_s), time_s - np.cumsum(rr_s) + rr_s)
    lag_s = min(lags_s, key=lambda lag: np.median(np.abs(np.diff(lag))))
    steps_s, is_coarse = np.diff(lag_s), not np.any(time_s % 1)
    least_s = max(_SHORTEST_LOSS_S, 1.5 * is_coarse, 1.5 * np.quantile(np.abs(steps_s), 0.75))
    lost_s, since = np.zeros(len(rr_s)), 0
    for row in (np.flatnonzero(steps_s > least_s) + 1).tolist():
        rise_s = lag_s[row : row + _NEIGHBOURS].min() - lag_s[max(row - _NEIGHBOURS, since) : row].min()
        if rise_s > least_s:
            lost_s[row], since = rise_s, row
    return lost_s
