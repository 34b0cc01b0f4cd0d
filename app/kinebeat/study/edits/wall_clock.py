"""Setting the time at which a recording started, and its time zone."""

from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime
from zoneinfo import available_timezones

from kinebeat.formats.labels.wall_times import parse_wall_time
from kinebeat.model.clock import NO_DATE, has_date, start_from, start_text
from kinebeat.model.errors import KinebeatError
from kinebeat.study.content.settings import RECORDING, WALL_CLOCK, Settings


def wall_clock_settings(settings: Settings, start: str | None, zone: str | None) -> dict[str, object]:
    """None leaves either as it is, and an empty text takes it away. A time alone keeps the known date."""
    said, stated = WALL_CLOCK.of(settings), RECORDING.of(settings).start
    if start is not None:
        text = start_text(_parsed(start, start_from(said.start or stated))) if start.strip() else None
        said = replace(said, start=None if text == stated else text)
    if zone is not None:
        said = replace(said, zone=_zone(zone.strip()) if zone.strip() else None)
    known = start_from(said.start or stated)
    if said.zone and not (known and has_date(known)):
        raise KinebeatError("A time zone needs a start with a date, such as 2025-03-29 14:35.")
    return WALL_CLOCK.to(said)


def _parsed(text: str, old: datetime | None) -> datetime:
    wall, days = parse_wall_time(text), set[date]()
    for year, month, day in wall.days if wall else ():
        with suppress(ValueError):
            days.add(date(year or 0, month, day))
    if wall is None or wall.time.tzinfo or len(days) != bool(wall.days):
        raise KinebeatError(f"'{text[:40]}' is not a plain start. Write it as 2025-03-29 14:35, or as 14:35.")
    return datetime.combine(days.pop() if days else old.date() if old else NO_DATE, wall.time)


def _zone(name: str) -> str:
    """By its whole name, or by its city."""
    wanted = name.replace(" ", "_").casefold()
    known = sorted(available_timezones(), key=lambda zone: zone.casefold() != wanted)
    for zone in known:
        if wanted in (zone.casefold(), zone.casefold().rpartition("/")[2]):
            return zone
    raise KinebeatError(
        f"'{name[:40]}' is not a time zone. Name one such as Europe/Berlin or America/Chicago."
    )
