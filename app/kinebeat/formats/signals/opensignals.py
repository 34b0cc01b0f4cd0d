"""The sensors of PLUX's recorders, which OpenSignals saves as a converter's counts, in text or HDF5."""

from collections.abc import Mapping
from typing import NamedTuple

from kinebeat.formats.signals.channels.names import kind_by_name
from kinebeat.model.recording import ChannelKind


class Conversion(NamedTuple):
    """A channel's values are `count * gain + offset`, in `unit`."""

    hint: ChannelKind | None
    unit: str | None = None
    gain: float = 1.0
    offset: float = 0.0


def plux_conversion(sensor: str, bits: float, device: Mapping[str, object]) -> Conversion:
    hint: ChannelKind | None = "acc" if sensor == "XYZ" else kind_by_name(sensor)
    if hint != "ecg":
        return Conversion(hint if sensor == "RAW" else hint or "other")
    if device.get("convertedValues"):
        return Conversion(hint, "mV")
    supply_v, amplification = (3.3, 1100) if "bitalino" in str(device.get("device")).lower() else (3.0, 1019)
    range_mv = 1000 * supply_v / amplification
    return Conversion(hint, "mV", range_mv / 2.0**bits, -range_mv / 2)
