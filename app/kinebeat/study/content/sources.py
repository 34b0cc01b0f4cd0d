"""The files behind a study: where they lie, whether they changed, and what they hold."""

import hashlib
import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, Self

from kinebeat.formats.signals.recordings import read_recording
from kinebeat.model.progress import Progress, silent
from kinebeat.model.recording import ReadOptions, Recording

Role = Literal["ecg", "acc", "video"]
_BLOCK_BYTES = 1 << 23
_ALWAYS_HASHED_BYTES = 1 << 25


@dataclass(frozen=True)
class Stamp:
    """One file, by its path from the study's folder."""

    path: str
    size: int
    mtime_ns: int
    sha256: str

    @classmethod
    def of(cls, file: Path, folder: Path, progress: Progress) -> Self:
        stat = file.stat()
        return cls(relative_path(file, folder), stat.st_size, stat.st_mtime_ns, _sha256(file, progress))

    def matches(self, file: Path, progress: Progress, trust_date: bool) -> bool:
        """Whether the content is the same. A large file with the same size and date may go unhashed."""
        if not file.is_file():
            return False
        stat = file.stat()
        if stat.st_size != self.size:
            return False
        untouched = trust_date and self.size > _ALWAYS_HASHED_BYTES and stat.st_mtime_ns == self.mtime_ns
        return untouched or _sha256(file, progress) == self.sha256


@dataclass(frozen=True)
class Source:
    role: Role
    files: tuple[Stamp, ...]
    """The one to open it by comes first."""
    streams: tuple[str, ...] = ()
    """The study's names for its sensors, or for its video. Each has a clock."""
    options: ReadOptions = field(default_factory=ReadOptions)

    @property
    def name(self) -> str:
        return Path(self.files[0].path).name

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        files = tuple(Stamp(**stamp) for stamp in stored["files"])
        return cls(stored["role"], files, tuple(stored["streams"]), _options(stored["options"]))

    def as_json(self) -> dict[str, Any]:
        options = {name: list(v) if isinstance(v, tuple) else v for name, v in asdict(self.options).items()}
        files = [asdict(file) for file in self.files]
        return {"role": self.role, "files": files, "streams": list(self.streams), "options": options}

    @property
    def data_hashes(self) -> set[str]:
        """A header among several files is left out, since renaming a WFDB record changes it."""
        return {stamp.sha256 for stamp in self.files[1:] or self.files}

    def locate(self, folder: Path) -> Path | None:
        """Where its first file is now: where it was, or else beside the study."""
        places = (Path(os.path.normpath(folder.resolve() / self.files[0].path)), folder / self.name)
        return next((place for place in places if place.is_file()), None)

    def matches(self, first: Path, progress: Progress, trust_date: bool = True) -> bool:
        """Whether the files at `first` and beside it have the content that the study knows."""
        places = zip(self.files, self.places(first), strict=True)
        return all(stamp.matches(file, progress, trust_date) for stamp, file in places)

    def places(self, first: Path) -> list[Path]:
        """Where each of its files is, if the first is there."""
        home = Path(self.files[0].path).parent
        return [first, *(first.parent / os.path.relpath(stamp.path, home) for stamp in self.files[1:])]


@dataclass(frozen=True, eq=False)
class Media:
    """What could be read of a study's sources."""

    recording: Recording = field(default_factory=lambda: Recording(()))
    """The ECG and every sensor, under the study's names for them."""
    videos: Mapping[str, Path] = field(default_factory=dict)
    missing: tuple[Source, ...] = ()
    warnings: tuple[str, ...] = ()


def _options(stored: Mapping[str, Any]) -> ReadOptions:
    values: dict[str, Any] = {name: tuple(v) if isinstance(v, list) else v for name, v in stored.items()}
    return ReadOptions(**values)


def dataset_source(path: Path) -> Source:
    """A data set is its own source."""
    sensors = tuple(sensor.name for sensor in read_recording(path).sensors)
    return Source("ecg", (Stamp.of(path, path.parent, silent),), sensors)


def rebased(source: Source, old_folder: Path, new_folder: Path) -> Source:
    """The same source, as seen from another folder."""
    places = source.places(source.locate(old_folder) or old_folder.resolve() / source.files[0].path)
    files = (
        replace(f, path=relative_path(at, new_folder)) for f, at in zip(source.files, places, strict=True)
    )
    return replace(source, files=tuple(files))


def relative_path(file: Path, folder: Path) -> str:
    """The path from the folder; a whole path only where there is none, as between Windows drives."""
    whole = file.parent.resolve() / file.name
    try:
        return Path(os.path.relpath(whole, folder.resolve())).as_posix()
    except ValueError:
        return whole.as_posix()


def _sha256(file: Path, progress: Progress) -> str:
    digest, size = hashlib.sha256(), max(file.stat().st_size, 1)
    with file.open("rb") as stream:
        while block := stream.read(_BLOCK_BYTES):
            digest.update(block)
            progress(stream.tell() / size, f"Checking {file.name}")
    return digest.hexdigest()
