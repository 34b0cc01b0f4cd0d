"""Turn the signals that a reader found into named, classed and converted channels."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from kinebeat.formats.limits import check_size
from kinebeat.formats.signals.channels.content import beats_along, gravity_misfit, shows_heartbeats
from kinebeat.formats.signals.channels.names import is_axis, is_eeg_site, kind_by_name, sensor_name
from kinebeat.formats.signals.channels.units import is_uncalibrated, to_metres_per_s2, to_millivolts
from kinebeat.formats.signals.lazy import Pieces, Scaled
from kinebeat.model.errors import KinebeatError, NeedsInputError
from kinebeat.model.recording import Channel, ChannelKind, ReadOptions, Samples

_SLOWEST_ECG_HZ = 60.0


@dataclass(frozen=True, eq=False)
class RawChannel:
    """One signal as its file states it."""

    name: str
    fs: float
    unit: str | None
    samples: Samples
    start_s: float = 0.0
    hint: ChannelKind | None = None
    """The kind, where the format itself says it."""
    sensor: str = ""
    high_pass_hz: float | None = None


def identify(path: Path, raw: Sequence[RawChannel], options: ReadOptions) -> tuple[Channel, ...]:
    """The channels in the same order, ECG in mV and acceleration in m/s² where the unit is known.

    The user's choice decides the kind; then the format's hint, the name with the unit, and last the content.
    """
    names = distinct_names([channel.name for channel in raw])
    kinds = _kinds(path, raw, names, options)
    sensors = _sensors(raw, kinds)
    ecg_unit, acc_unit = _chosen_units(path, options.unit)
    channels = []
    for channel, name, kind, sensor in zip(raw, names, kinds, sensors, strict=True):
        file_unit = (channel.unit or "").strip() or None
        unit, factor = file_unit, None
        if kind == "ecg":
            factor = to_millivolts(ecg_unit or file_unit)
            unit = "mV" if factor else None
        elif kind == "acc":
            factor = to_metres_per_s2(acc_unit or file_unit)
            unit = "m/s^2" if factor else None
        samples = Scaled(channel.samples, factor) if factor and factor != 1 else channel.samples
        start_s = 0.0 if kind == "ecg" else channel.start_s
        channels.append(
            Channel(
                name, kind, float(channel.fs), unit, samples, file_unit, sensor, start_s, channel.high_pass_hz
            )
        )
    return tuple(channels)


def identify_apart(
    path: Path, raw: Sequence[RawChannel], options: ReadOptions
) -> tuple[tuple[Channel, ...], float]:
    """As `identify`, for signals that start at different times. Also gives when the first ECG starts."""
    channels = identify(path, raw, options)
    leads = [signal for signal, channel in zip(raw, channels, strict=True) if channel.kind == "ecg"]
    origin_s = min(signal.start_s for signal in leads or raw)
    moved = []
    for signal, channel in zip(raw, channels, strict=True):
        delay_s, length = signal.start_s - origin_s, len(channel.samples)
        check_size(path, channels=0, fs=channel.fs, samples=abs(delay_s) * channel.fs + length)
        if channel.kind != "ecg":
            channel = replace(channel, start_s=delay_s)
        elif late := round(delay_s * channel.fs):
            padded = Pieces(late + length, [channel.samples], *np.array([[0], [length], [late]]))
            channel = replace(channel, samples=padded)
        moved.append(channel)
    return tuple(moved), origin_s


def require_kinds(path: Path, channels: Sequence[Channel]) -> None:
    """Ask which columns are what, if none is plainly of use."""
    if all(channel.kind == "other" for channel in channels):
        names = ", ".join(channel.name for channel in channels)
        raise NeedsInputError(
            f"{path.name}: no column is plainly ECG or acceleration. Pass --ecg-columns A,B or "
            f"--acc-columns X,Y,Z, by name or number from 1, from: {names}.",
            "channels",
        )


def distinct_names(names: Sequence[str]) -> list[str]:
    """The names, with those that are empty or shared numbered: "ECG 1", "ECG 2"."""
    names = [name.strip() for name in names]
    counts, taken, distinct = Counter(names), set(names), []
    for position, name in enumerate(names, 1):
        if not name or counts[name] > 1:
            stem, number = (name, 1) if name else ("channel", position)
            while (name := f"{stem} {number}") in taken:
                number += 1
            taken.add(name)
        distinct.append(name)
    return distinct


def _chosen_units(path: Path, unit: str | None) -> tuple[str | None, str | None]:
    """The user's unit as that of the ECG, or as that of acceleration if it is one."""
    if to_metres_per_s2(unit):
        return None, unit
    if not to_millivolts(unit) and not is_uncalibrated(unit):
        raise KinebeatError(f"{path.name}: '{unit}' is not a unit of ECG. Pass --unit V, mV, uV or counts.")
    return unit, None


def _kinds(
    path: Path, raw: Sequence[RawChannel], names: list[str], options: ReadOptions
) -> list[ChannelKind]:
    kinds = [channel.hint or _stated_kind(channel) for channel in raw]
    ecg = {_position(path, names, wanted, "--ecg-columns") for wanted in options.ecg}
    acc = {_position(path, names, wanted, "--acc-columns") for wanted in options.acc}
    if ecg & acc:
        raise KinebeatError(f"{path.name}: '{names[min(ecg & acc)]}' cannot be both ECG and acceleration.")
    choices: dict[ChannelKind, set[int]] = {"ecg": ecg, "acc": acc}
    for kind, chosen in choices.items():
        if chosen:
            kinds = [kind if i in chosen else "other" if old == kind else old for i, old in enumerate(kinds)]
    if "acc" not in kinds:
        for i in _unnamed_axes(raw, [i for i, kind in enumerate(kinds) if kind is None]):
            kinds[i] = "acc"
    if "ecg" not in kinds:
        for i in _unnamed_leads(raw, [i for i, kind in enumerate(kinds) if kind is None]):
            kinds[i] = "ecg"
    return [kind or "other" for kind in kinds]


def _position(path: Path, names: list[str], wanted: str, flag: str) -> int:
    wanted = wanted.strip()
    for fold in (str, str.casefold):
        folded = [fold(name) for name in names]
        if fold(wanted) in folded:
            return folded.index(fold(wanted))
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    known = ", ".join(f"{number} ({name})" for number, name in enumerate(names, 1))
    raise NeedsInputError(f"{path.name}: there is no signal '{wanted}'. {flag} takes: {known}.", "channels")


def _stated_kind(channel: RawChannel) -> ChannelKind | None:
    """The kind by name and unit, or None where they leave it open."""
    named = kind_by_name(channel.name)
    if to_metres_per_s2(channel.unit):
        return "other" if named == "other" else "acc"
    if named == "acc":
        return "acc"
    voltage = to_millivolts(channel.unit)
    if not voltage and not is_uncalibrated(channel.unit):
        plainly_ecg = named == "ecg" and any(word in channel.name.casefold() for word in ("ecg", "ekg"))
        return "ecg" if plainly_ecg and channel.fs >= _SLOWEST_ECG_HZ else "other"
    if named is None and is_axis(channel.name) and not voltage:
        return "acc"
    return named


def _unnamed_axes(raw: Sequence[RawChannel], undecided: list[int]) -> list[int]:
    """The three neighbours whose norm is most like gravity."""
    free = {i for i in undecided if is_uncalibrated(raw[i].unit)}
    misfits = {
        i: gravity_misfit([axis.samples for axis in raw[i : i + 3]], raw[i].fs)
        for i in free
        if {i + 1, i + 2} <= free
    }
    for _, first in sorted((misfit, i) for i, misfit in misfits.items() if misfit is not None):
        axes = raw[first : first + 3]
        if not all(axis.fs >= _SLOWEST_ECG_HZ and shows_heartbeats(axis.samples, axis.fs) for axis in axes):
            return [first, first + 1, first + 2]
    return []


def _unnamed_leads(raw: Sequence[RawChannel], undecided: list[int]) -> list[int]:
    """Those that show heartbeats; failing that, a file's only signal, or its nameless voltages."""
    fast = [i for i in undecided if raw[i].fs >= _SLOWEST_ECG_HZ]
    beating = [i for i in fast if shows_heartbeats(raw[i].samples, raw[i].fs)]
    if beating:
        lead = raw[beating[0]].samples
        return [i for i in fast if i in beating or beats_along(raw[i].samples, lead, raw[i].fs)]
    if len(raw) == 1:
        return fast
    return [i for i in fast if to_millivolts(raw[i].unit) and not is_eeg_site(raw[i].name)]


def _sensors(raw: Sequence[RawChannel], kinds: list[ChannelKind]) -> list[str]:
    """Each channel's sensor. Axes share one when their names and rates agree, three at most."""
    axes = [i for i, kind in enumerate(kinds) if kind == "acc"]
    stems = {i: raw[i].sensor or sensor_name(raw[i].name) for i in axes}
    if len(axes) <= 3 and len(set(stems.values())) > 1 and not any(raw[i].sensor for i in axes):
        stems = dict.fromkeys(axes, "")
    seen: Counter[tuple[str, float]] = Counter()
    groups: dict[tuple[str, float, int], list[int]] = {}
    for i in axes:
        stem, fs = stems[i], raw[i].fs
        groups.setdefault((stem, fs, seen[stem, fs] // 3), []).append(i)
        seen[stem, fs] += 1
    names = distinct_names([stem or "Accelerometer" for stem, _, _ in groups])
    sensor_of = {i: name for name, members in zip(names, groups.values(), strict=True) for i in members}
    return [sensor_of.get(i, channel.sensor) for i, channel in enumerate(raw)]
