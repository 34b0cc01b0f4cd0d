"""Every setting of a study: its stored name, the type of its value, and the way to and from JSON.

Read one with `LEAD.of(study.settings)`, and change it with `study.setting_edit(title, LEAD.to("II"))`.
Join several changes with `|`. The names and the JSON are part of the file format and of a signature's digest.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, fields
from typing import Any, Generic, TypeAlias, TypedDict, TypeVar

from kinebeat.model.clock import Clock
from kinebeat.model.parameters import Parameters
from kinebeat.study.content.sources import Source

Value = TypeVar("Value")
Settings: TypeAlias = Mapping[str, object]
"""Plain JSON values by name. Only a `Setting` knows what one means."""
_CLOCK_PREFIX = "clock/"


def _unchanged(value: Any) -> Any:
    return value


@dataclass(frozen=True)
class Setting(Generic[Value]):
    name: str
    read: Callable[[Any], Value] = _unchanged
    """From JSON. It is given None where the setting is absent."""
    write: Callable[[Value], object] = _unchanged
    """To JSON. An edit to None removes the setting."""
    required: bool = False

    def of(self, settings: Settings) -> Value:
        return self.read(settings[self.name] if self.required else settings.get(self.name))

    def to(self, value: Value) -> dict[str, object]:
        return {self.name: self.write(value)}


@dataclass(frozen=True)
class RecordingFacts:
    """What a study knows of its recording even when the file is missing."""

    duration_s: float
    start: str | None
    """The local time of the first sample, in ISO form: a date with a time, or a time alone."""
    simulated: bool


@dataclass(frozen=True)
class WallClock:
    """What the user has said of the recording's clock."""

    start: str | None = None
    """In place of the file's."""
    zone: str | None = None
    """Such as "Europe/Berlin". With one, clock times follow daylight saving."""


@dataclass(frozen=True)
class Limits:
    """What counts as a pause, as slow and as fast."""

    pause_s: float = 2.0
    bradycardia_bpm: float = 45.0
    tachycardia_bpm: float = 120.0
    sustained_s: float = 15.0
    """How long a rate must stay beyond its limit to be an episode."""


@dataclass(frozen=True)
class Measuring:
    qtc: str = "Fridericia"
    """Or "Bazett"."""
    st_after_j_s: float = 0.06


@dataclass(frozen=True)
class Signature:
    reviewer: str
    at: str
    """The local time, in ISO form with its offset."""
    digest: str


@dataclass(frozen=True)
class ImpactLine:
    """`impact = intercept + omega * β`, and what it was measured with."""

    sensor: str
    rho: float
    omega: float
    intercept: float
    lead: str
    unit: str
    alpha: float
    components: int


class Patient(TypedDict, total=False):
    id: str
    """Tuning takes studies with the same one to be of one person."""


class TreadmillProtocol(TypedDict):
    speeds_km_h: Sequence[float]
    lengths_s: Sequence[float]


class TreadmillSetup(TypedDict):
    protocol: TreadmillProtocol
    age_years: int
    settling_s: float
    smoothing_s: float


def _recording_facts(stored: Any) -> RecordingFacts:
    return RecordingFacts(float(stored["duration_s"]), stored.get("start"), bool(stored.get("simulated")))


def _impact_line(stored: Any) -> ImpactLine | None:
    """None for anything but a whole one."""
    kinds: dict[str, Any] = {field.name: field.type for field in fields(ImpactLine)}
    try:
        return ImpactLine(**{name: kind(stored[name]) for name, kind in kinds.items()})
    except (ValueError, LookupError, TypeError, OverflowError):
        return None


RECORDING = Setting[RecordingFacts]("recording", _recording_facts, asdict, required=True)
WALL_CLOCK = Setting[WallClock](
    "wall_clock",
    lambda stored: WallClock(**(stored or {})),
    lambda c: asdict(c) if c != WallClock() else None,
)
SOURCES = Setting[list[Source]](
    "sources",
    lambda stored: [Source.from_json(source) for source in stored or ()],
    lambda sources: [source.as_json() for source in sources],
)
"""The ECG's comes first."""
ORIGIN = Setting[list[str] | None]("origin")
"""In a data set, the hashes of the recording that it was made from."""
PARAMETERS = Setting[Parameters]("parameters", lambda stored: Parameters.from_mapping(stored or {}), asdict)
LEAD = Setting[str | None]("lead")
"""The lead asked for, or `ALL_LEADS`. None is all leads too, but lets an older analysis of one stand."""
LEARNS = Setting[bool](
    "learn_from_corrections", lambda stored: stored is None or bool(stored), lambda on: None if on else False
)
"""Whether corrections to beats re-propose the beats that are like them."""
LIMITS = Setting[Limits]("limits", lambda stored: Limits(**(stored or {})), asdict)
MEASURING = Setting[Measuring]("measuring", lambda stored: Measuring(**(stored or {})), asdict)
ACTIVITIES = Setting[list[str]]("activities", lambda stored: list(stored or ()))
"""The study's own names for activities, if it has any."""
PATIENT = Setting[Patient]("patient", lambda stored: stored or Patient())
TREADMILL = Setting[TreadmillSetup | None]("treadmill")
IMPACT_CALIBRATION = Setting[ImpactLine | None](
    "impact_calibration", _impact_line, lambda line: asdict(line) if line else None
)
SIGNATURE = Setting[Signature | None](
    "report/signature",
    lambda stored: Signature(**stored) if stored else None,
    lambda signature: asdict(signature) if signature else None,
)


def report_setting(key: str) -> Setting[str]:
    """One of the patient's fields in the report, or its conclusion."""
    return Setting(f"report/{key}", lambda stored: "" if stored is None else str(stored), lambda t: t or None)


def clock_setting(stream: str) -> Setting[Clock]:
    """The clock of a sensor or a video, by the study's name for it."""
    return Setting(_CLOCK_PREFIX + stream, lambda stored: Clock(**(stored or {})), asdict)


def clocks_to(clocks: Mapping[str, Clock]) -> dict[str, object]:
    """`to` for the clocks of several streams."""
    changes: dict[str, object] = {}
    for stream, clock in clocks.items():
        changes |= clock_setting(stream).to(clock)
    return changes


def only_clocks(settings: Settings) -> dict[str, object]:
    return {name: value for name, value in settings.items() if name.startswith(_CLOCK_PREFIX)}


def only(settings: Settings, *kept: Setting[Any]) -> dict[str, object]:
    return {each.name: settings[each.name] for each in kept if each.name in settings}


def without(settings: Settings, *dropped: Setting[Any]) -> dict[str, object]:
    names = {each.name for each in dropped}
    return {name: value for name, value in settings.items() if name not in names}
