"""Recordings in MAT-files and in plain HDF5."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from kinebeat.formats.limits import MAX_CHANNELS, MAX_FS, check_size
from kinebeat.formats.signals.channels.identify import (
    RawChannel,
    distinct_names,
    identify_apart,
    require_kinds,
)
from kinebeat.formats.signals.magic import is_hdf5, is_matlab
from kinebeat.formats.signals.text.timing import parse_moment, parse_start
from kinebeat.formats.signals.variables import hdf5, matlab
from kinebeat.formats.signals.variables.placing import Placer, has_own_rate, is_as_long
from kinebeat.formats.signals.variables.profiles import apply_profiles
from kinebeat.formats.signals.variables.settings import Settings
from kinebeat.formats.signals.variables.signals import Signals, find_signals
from kinebeat.formats.signals.variables.tree import Matrix, leaves
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress, part, silent
from kinebeat.model.recording import ReadOptions, Recording

_LEAST_SHARE = 0.05
"""A matrix shorter than this share of the longest is a template or a result, whatever its name."""


@dataclass(frozen=True)
class _Survey:
    signals: list[Signals]
    """Those that open unasked come first, so that a column has the number that `info` shows."""
    settings: Settings
    warnings: list[str]
    is_cut: bool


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
    placer = Placer(path, part(progress, 0.8, 1), warnings, is_cut=survey.is_cut)
    lead = placer.place(main, options.fs)
    raw = []
    for each in survey.signals:
        if each is main:
            raw += lead
        elif each in chosen or _opens_with(each, main):
            raw += placer.beside(each, main, lead[0])
        elif "ecg" in each.kinds and not ecg:
            warnings.append(
                f"{path.name}: '{main.name}' was opened. For '{each.name}', which has another length, "
                f"pass --ecg-columns {each.name}."
            )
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
    if isinstance(stated := tree.root.get("format"), tuple) and "".join(stated).startswith("kinebeat-"):
        cause = "it is a damaged study" if tree.is_cut else "it is a study, not a recording"
        raise KinebeatError(f"{path.name}: {cause}.")
    found = list(leaves(apply_profiles(tree)))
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
    return _Survey(_named_apart(signals), settings, warnings, tree.is_cut)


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
    least = _LEAST_SHARE * max(each.length for each in signals)
    return max(signals, key=lambda s: ("ecg" in s.kinds and s.length >= least, s.length, None in s.kinds))


def _opens_with(signals: Signals, main: Signals) -> bool:
    if signals is not main and signals.channels[0].fs > MAX_FS:
        return False
    return is_as_long(signals, main) or has_own_rate(signals, main) or "acc" in signals.kinds


def _expanded(signals: Sequence[Signals], wanted: Sequence[str]) -> tuple[str, ...]:
    """The names of columns, for their numbers and for the names of whole variables."""
    names = [channel.name for each in signals for channel in each.channels]
    folded, expanded = {name.casefold(): name for name in names}, []
    for word in wanted:
        path = tuple(word.casefold().strip("/").replace("/", ".").split("."))
        whole = [e for e in signals if tuple(map(str.casefold, e.place[-len(path) :])) == path]
        if word not in names and word.isdecimal() and 0 < int(word) <= len(names):
            expanded.append(names[int(word) - 1])
        elif word not in names and whole:
            expanded += [channel.name for channel in whole[0].channels]
        else:
            expanded.append(word if word in names else folded.get(word.casefold(), word))
    return tuple(expanded)


def _start(settings: Settings, main: Signals) -> datetime | None:
    start, date, time = (settings.values(key, main.place, 1, "")[0] for key in ("start", "date", "time"))
    return parse_moment(start) or parse_moment(f"{date} {time}") or parse_start(f"{start or time}")
