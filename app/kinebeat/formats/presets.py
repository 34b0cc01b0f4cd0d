"""Presets: named sets of detector parameters, as TOML."""

import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

import tomli_w

from kinebeat.formats.durable import write_durably
from kinebeat.model.errors import KinebeatError
from kinebeat.model.folders import resource, user_folder
from kinebeat.model.parameters import Parameters

FORMAT_VERSION = 2
_MAX_BYTES = 1 << 22


@dataclass(frozen=True)
class Preset:
    path: Path
    parameters: Parameters
    evidence: Any
    """The file's `[tuning]` table as it stands, or None."""


def known_presets() -> dict[str, Path]:
    """The built-in presets, then the user's own, by name. A built-in name cannot be taken over."""
    found: dict[str, Path] = {}
    for folder in (resource("presets"), user_folder("config") / "presets"):
        for path in sorted(folder.glob("*.toml")):
            found.setdefault(path.stem, path)
    return found


def user_preset_path(name: str) -> Path:
    """Where the user's preset of that name is kept."""
    if not re.fullmatch(r"\w[\w .-]*", name):
        raise KinebeatError("A preset's name may hold only letters, digits, spaces, dots and dashes.")
    if resource("presets", f"{name}.toml").exists():
        raise KinebeatError(f"'{name}' is a built-in preset. Choose another name.")
    folder = user_folder("config") / "presets"
    folder.mkdir(exist_ok=True)
    return folder / f"{name}.toml"


def load_preset(name_or_file: str | Path) -> Parameters:
    """The parameters of a known preset, or of a preset file."""
    known = known_presets()
    path = known.get(str(name_or_file), Path(name_or_file))
    if not path.is_file():
        raise KinebeatError(f"'{name_or_file}' is neither a preset file nor one of: {', '.join(known)}.")
    return read_preset(path).parameters


def read_preset(path: Path) -> Preset:
    try:
        if path.stat().st_size > _MAX_BYTES:
            raise ValueError("it is far too large")
        raw = path.read_bytes()
        encoding = "utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        preset = tomllib.loads(re.sub(r"\r+\n?", "\n", raw.decode(encoding, "replace")))
        if type(version := preset.get("format_version", 1)) is not int:
            raise ValueError(f"format_version must be a whole number, not {version!r}")
        if version > FORMAT_VERSION:
            raise ValueError("it was written by a newer version of Kinebeat")
        if not isinstance(preset.get("parameters"), dict):
            raise ValueError("it has no [parameters] table")
        if astray := [spec.name for spec in fields(Parameters) if spec.name in preset]:
            raise ValueError(f"{astray[0]} must stand under [parameters]")
        return Preset(path, Parameters.from_mapping(preset["parameters"]), preset.get("tuning"))
    except (OSError, ValueError, RecursionError, KinebeatError) as error:
        raise KinebeatError(f"{path.name}: cannot be read as a preset: {error}") from error


def readable_presets() -> dict[str, Preset]:
    presets = {}
    for name, path in known_presets().items():
        with suppress(KinebeatError):
            presets[name] = read_preset(path)
    return presets


def save_preset(path: Path, parameters: Parameters, evidence: Mapping[str, Any] | None = None) -> None:
    """Write a preset. `evidence` records the studies, label counts and scores behind it."""
    preset = {"format_version": FORMAT_VERSION, "name": path.stem, "parameters": asdict(parameters)}
    write_durably(path, tomli_w.dumps(preset | ({"tuning": evidence} if evidence else {})).encode())
