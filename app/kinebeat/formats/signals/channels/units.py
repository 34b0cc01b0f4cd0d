"""The many spellings of voltage and acceleration units."""

import re
import unicodedata

STANDARD_GRAVITY = 9.80665

_TO_MILLIVOLTS = {"v": 1e3, "mv": 1.0, "uv": 1e-3, "nv": 1e-6, "в": 1e3, "мв": 1.0, "мкв": 1e-3, "毫伏": 1.0}
_TO_METRES_PER_S2 = {
    **dict.fromkeys(("m/s2", "м/с2", "ms-2", "m/s/s", "mps2", "ms2", "m/sec2", "meter/second2"), 1.0),
    **dict.fromkeys(("meterspersecondsquared", "metrespersecondsquared"), 1.0),
    **dict.fromkeys(("g", "g's", "gs", "gn"), STANDARD_GRAVITY),
    **dict.fromkeys(("mg", "mgn"), STANDARD_GRAVITY / 1000),
    "cm/s2": 1e-2,
    "mm/s2": 1e-3,
}
_UNSTATED = {"", "?", "-", "na", "n/a", "nu", "au", "none", "unknown", "unitless", "nounits", "raw"}
_COUNTS = {"adc", "adu", "lsb", "bit", "bits", "count", "counts", "digital", "uncalibrated"}


def to_millivolts(unit: str | None) -> float | None:
    """The factor from that unit to mV, or None if it is no voltage."""
    return _TO_MILLIVOLTS.get(_plain(unit))


def to_metres_per_s2(unit: str | None) -> float | None:
    """The factor from that unit to m/s², or None if it is no acceleration."""
    return _TO_METRES_PER_S2.get(_plain(unit))


def is_uncalibrated(unit: str | None) -> bool:
    """Whether the unit is missing, or says only that the values are a converter's counts."""
    return _plain(unit) in _UNSTATED | _COUNTS


def _plain(unit: str | None) -> str:
    text = unicodedata.normalize("NFKC", unit or "").casefold().replace("−", "-")
    text = re.sub(r"[\s\x00()\[\]^*·._]", "", text)
    return re.sub(r"volts?$", "v", re.sub(r"^(â?μ|micro|mikro)", "u", text)).replace("milli", "m")
