"""The licence notices of everything that went into the bundle, found from the files themselves."""

import platform
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib.metadata import Distribution, distributions
from pathlib import Path

_NOTICE = re.compile(r"(licen[cs]e|copying|notice|copyright)(?!.*\.py[ci]?$)", re.IGNORECASE)
_COMMON_TEXTS = Path("/usr/share/common-licenses")
"""Debian's notices point here, and Qt's wheels name the LGPL without holding it."""

Part = tuple[str, str, list[Path]]
"""A name, its version and licence in a few words, and its notices."""


def write_notices(bundled: Iterable[str], folder: Path) -> None:
    files = {Path(path).resolve() for path in bundled}
    lines = ["This bundle holds the following. Each one's notices are in the folder of its name.", ""]
    for name, about, notices in sorted([_python(), *_wheels(files), *_system_packages(files)]):
        (folder / name).mkdir(parents=True, exist_ok=True)
        for number, notice in enumerate(notices, 1):
            shutil.copyfile(notice, folder / name / f"{number}-{notice.name}")
        lines.append(f"{name}: {about}")
    if _COMMON_TEXTS.is_dir():
        shutil.copytree(_COMMON_TEXTS, folder / "common-licenses")
        lines += ["", "The full texts of the GPL, LGPL and Apache licences are in common-licenses."]
    (folder / "README.txt").write_text("\n".join(lines) + "\n", "utf-8")


def _python() -> Part:
    places = (Path(sysconfig.get_path("stdlib"), "LICENSE.txt"), Path(sys.base_prefix, "LICENSE.txt"))
    return "Python", f"{platform.python_version()}, PSF-2.0", [path for path in places if path.exists()]


def _wheels(bundled: set[Path]) -> Iterator[Part]:
    for wheel in distributions():
        files = [Path(str(file.locate())).resolve() for file in wheel.files or ()]
        if wheel.name != "kinebeat" and not bundled.isdisjoint(files):
            notices = [file for file in files if _NOTICE.search(file.name) and file.is_file()]
            # A wheel with no notice, as Qt's, states its licence, authors and source in its metadata.
            metadata = [file for file in files if file.name == "METADATA"]
            yield wheel.name, f"{wheel.version}, {_licence(wheel)}", notices or metadata


def _licence(wheel: Distribution) -> str:
    said = [
        *wheel.metadata.get_all("License-Expression", []),
        *(text.split(" :: ")[-1] for text in wheel.metadata.get_all("Classifier", []) if "License" in text),
        *wheel.metadata.get_all("License", []),
    ]
    return next((text.splitlines()[0] for text in said if text.strip()), "see its notices")


def _system_packages(bundled: set[Path]) -> Iterator[Part]:
    """Only Debian's kind of system is asked which packages its libraries came from."""
    libraries = [f"*/{path.name}" for path in bundled if path.parts[1:3] == ("usr", "lib")]
    if libraries and shutil.which("dpkg-query"):
        owners = subprocess.run(["dpkg-query", "--search", *libraries], capture_output=True, text=True).stdout
        for name in {line.split(":")[0] for line in owners.splitlines()}:
            if (notice := Path("/usr/share/doc", name, "copyright")).exists():
                yield name, "a system library", [notice]
