"""A recording's start, from fields of which some may be blank or broken."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, time
from pathlib import Path

from kinebeat.model.clock import NO_DATE

SET_THE_START = "The start can be set with File > Start Time and Time Zone, or with 'analyze --start'."


def start_of(
    path: Path, day: Sequence[int] | None, clock: Sequence[int]
) -> tuple[datetime | None, tuple[str, ...]]:
    """From year, month and day, and hour, minute and second; with a warning about what cannot be right.

    `day` is None where the format allows a start with no date.
    """
    faults, at, on = [], None, NO_DATE
    for fields in (clock, clock[:2]) if len(clock) > 1 else ():
        with suppress(ValueError, OverflowError, TypeError):
            at = at or time(*fields)  # type: ignore[arg-type]
    if at is None:
        return None, (f"{path.name}: its start time is blank or broken. {SET_THE_START}",)
    if list(clock[2:3]) not in ([], [at.second]):
        faults.append(f"its start time has the second {clock[2]}, and was taken as {at}")
    try:
        on = NO_DATE if day is None else date(*day)
    except (ValueError, OverflowError, TypeError):
        faults.append("its start date is blank or broken, so only the time of day is known")
    return datetime.combine(on, at), tuple(f"{path.name}: {fault}. {SET_THE_START}" for fault in faults)
