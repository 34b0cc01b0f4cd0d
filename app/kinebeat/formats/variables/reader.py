"""Recordings in MAT-files and in plain HDF5."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np

from kinebeat.formats.channels import RawChannel, distinct_names, identify_apart, require_kinds
from kinebeat.formats.grid import Grid, PiecedSamples, fit_grid
from kinebeat.formats.limits import MAX_CHANNELS, check_size
from kinebeat.formats.magic import is_hdf5, is_matlab
from kinebeat.formats.text.timing import parse_moment, rate_needed, settle_rate, unwrap
from kinebeat.formats.variables import hdf5, matlab
from kinebeat.formats.variables.profiles import apply_profiles
from kinebeat.formats.variables.settings import Settings
from kinebeat.formats.variables.signals import Signals, Stamps, find_signals
from kinebeat.formats.variables.tree import Matrix, leaves
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress, part, silent
from kinebeat.model.recording import ReadOptions, Recording

_LENGTH_TOLERANCE = 0.01


@dataclass(frozen=True)
class _Survey:
    signals: list[Signals]
    """Those that open unasked come first, so that a column has the number that `info` shows."""
    settings: Settings
    warnings: list[str]


def preview(path: Path) -> list[RawChannel]:
    return [channel for each in _survey(path, silent).signals for channel in each.channels]


def read(path: Path, options: ReadOptions, progress: Progress) -> Recording:
    """The main matrix opens with those that share its length, state their own rate, or are acceleration."""
    survey = _survey(path, part(progress, 0, 0.8))
    warnings = survey.warnings
    ecg, acc = (_expanded(survey.signals, wanted) for wanted in (options.ecg, options.acc))
    chosen = [each for each in survey.signals if {c.name for c in each.channels} & {*ecg, *acc}]
    main = next(
        (each for each in chosen if {c.name for c in each.channels} & set(ecg)), _main(survey.signals)
    )
    placer = _Placer(path, part(progress, 0.8, 1), warnings)
    lead = placer.place(main, options.fs)
    raw = []
    for each in survey.signals:
        if each is main:
            raw += lead
        elif each in chosen or _opens_with(each, main):
            raw += placer.beside(each, main, lead[0])
    for channel in raw:
        check_size(path, channels=len(raw), fs=channel.fs, samples=len(channel.samples))
    channels, _ = identify_apart(path, raw, replace(options, ecg=ecg, acc=acc))
    require_kinds(path, channels)
    return Recording(
        channels, (path,), _start(survey.settings, main), warnings=tuple(dict.fromkeys(warnings))
    )


def _survey(path: Path, progress: Progress) -> _Survey:
    in_hdf5 = is_hdf5(path) or not (is_matlab(path) or path.suffix.lower() == ".mat")
    tree = (hdf5 if in_hdf5 else matlab).read_tree(path, progress)
    found = list(leaves(apply_profiles(tree.root)))
    matrices = [(place, node) for place, node in found if isinstance(node, Matrix)]
    settings = Settings([leaf for leaf in found if not isinstance(leaf[1], Matrix)], [p for p, _ in matrices])
    longest = sorted((entry for entry in matrices if entry[1].columns), key=lambda entry: -entry[1].length)
    check_size(path, channels=sum(m.length == longest[0][1].length for _, m in longest), fs=1, samples=0)
    kept = set(longest[:MAX_CHANNELS])
    signals = find_signals(path, [entry for entry in matrices if entry in kept], settings)
    reasons = list(dict.fromkeys(tree.passed_over))
    if not signals:
        check_size(path, channels=max((matrix.width for _, matrix in matrices), default=0), fs=1, samples=0)
        cause = (
            "it is cut short or damaged before any sample"
            if tree.is_cut
            else "no ECG or other signal is in it"
        )
        raise KinebeatError(f"{path.name}: {'; '.join([cause, *reasons])}.")
    warnings = [f"{path.name}: {reason}." for reason in reasons]
    if tree.is_cut:
        warnings.append(f"{path.name} is cut short or damaged. What is whole was read.")
    main = _main(signals)
    signals.sort(key=lambda each: not _opens_with(each, main))
    return _Survey(_named_apart(signals), settings, warnings)


def _named_apart(signals: list[Signals]) -> list[Signals]:
    """A name that two matrices share gets that of the struct or group before it."""
    plain = [channel.name for each in signals for channel in each.channels]
    longer = [
        f"{each.place[-2]} {c.name}" if plain.count(c.name) > 1 and len(each.place) > 1 else c.name
        for each in signals
        for c in each.channels
    ]
    names = iter(distinct_names(longer))
    return [replace(each, channels=[replace(c, name=next(names)) for c in each.channels]) for each in signals]


def _main(signals: Sequence[Signals]) -> Signals:
    return max(signals, key=lambda each: ("ecg" in each.kinds, None in each.kinds, each.length))


def _is_as_long(signals: Signals, main: Signals) -> bool:
    return abs(signals.length / main.length - 1) <= _LENGTH_TOLERANCE


def _has_own_rate(signals: Signals, main: Signals) -> bool:
    stamps = signals.stamps
    is_stamped = stamps is not None and stamps is not main.stamps and stamps.time.form != "counter"
    return (
        is_stamped
        or signals.rate_place not in (None, main.rate_place)
        or (signals.rate_place is not None and signals.channels[0].fs != main.channels[0].fs)
    )


def _opens_with(signals: Signals, main: Signals) -> bool:
    return _is_as_long(signals, main) or _has_own_rate(signals, main) or "acc" in signals.kinds


def _expanded(signals: Sequence[Signals], wanted: Sequence[str]) -> tuple[str, ...]:
    """The names of columns, for their numbers and for the names of whole variables."""
    names = [channel.name for each in signals for channel in each.channels]
    expanded = []
    for word in wanted:
        path = tuple(word.casefold().strip("/").replace("/", ".").split("."))
        whole = [e for e in signals if tuple(map(str.casefold, e.place[-len(path) :])) == path]
        if word not in names and word.isdecimal() and 0 < int(word) <= len(names):
            expanded.append(names[int(word) - 1])
        elif word not in names and whole:
            expanded += [channel.name for channel in whole[0].channels]
        else:
            expanded.append(next((name for name in names if word in (name, name.casefold())), word))
    return tuple(expanded)


class _Placer:
    """Puts matrices on the clock, by their stamps where they have any."""

    def __init__(self, path: Path, progress: Progress, warnings: list[str]) -> None:
        self._path, self._progress, self._warnings = path, progress, warnings
        self._grids: dict[Stamps, Grid | None] = {}

    def place(self, signals: Signals, chosen_fs: float | None) -> list[RawChannel]:
        self._warnings += signals.warnings
        stamps, stated_fs = signals.stamps, signals.channels[0].fs
        if stamps is None or stamps.time.form == "counter" or not (grid := self._grid(stamps)):
            if not (chosen_fs or stated_fs):
                raise rate_needed(
                    self._path, f"it does not state the sampling rate of '{'.'.join(signals.place)}'"
                )
            return [replace(channel, fs=chosen_fs or channel.fs) for channel in signals.channels]
        fs = settle_rate(self._path, stamps.time, grid, stated_fs, chosen_fs, self._warnings)
        placed = []
        for channel in signals.channels:
            samples = channel.samples
            if len(samples) == len(stamps.samples) and (
                grid.source_rows is not None or grid.pieces.shape[1] > 1
            ):
                samples = PiecedSamples(grid.rows(samples[:]), grid.pieces)
            placed.append(replace(channel, fs=fs, samples=samples, start_s=grid.first_s))
        return placed

    def beside(self, signals: Signals, main: Signals, lead: RawChannel) -> list[RawChannel]:
        """A matrix with no rate of its own spans the same time as the main one."""
        if _has_own_rate(signals, main):
            placed = self.place(signals, None)
            return (
                placed
                if bool(signals.stamps) == bool(main.stamps)
                else [replace(c, start_s=lead.start_s) for c in placed]
            )
        if _is_as_long(signals, main) or "ecg" in signals.kinds:
            placed = self.place(signals, lead.fs)
        else:
            placed = self.place(signals, fs := lead.fs * signals.length / main.length)
            self._warnings.append(
                f"{self._path.name}: '{'.'.join(signals.place)}' states no rate of its own. It was read at "
                f"{fs:.5g} Hz, at which it lasts as long as '{'.'.join(main.place)}'."
            )
        return [replace(channel, start_s=lead.start_s) for channel in placed]

    def _grid(self, stamps: Stamps) -> Grid | None:
        if stamps not in self._grids:
            time_s = unwrap(np.array(stamps.samples[:], np.float64), stamps.time)
            self._grids[stamps] = fit_grid(time_s, self._progress)
        return self._grids[stamps]


def _start(settings: Settings, main: Signals) -> datetime | None:
    start, date, time = (settings.values(key, main.place, 1, "")[0] for key in ("start", "date", "time"))
    return parse_moment(start) or parse_moment(f"{date} {time}")
