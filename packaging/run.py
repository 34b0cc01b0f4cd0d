"""Set Kinebeat up in this checkout's .venv, then run it. Needs only Python 3.11 or newer.

python3 packaging/run.py demo             open the demo; any other arguments also go to `kinebeat`
python3 packaging/run.py test [ARG...]    run the tests; the arguments go to pytest
python3 packaging/run.py check            check style, formatting, types and import rules
python3 packaging/run.py bundle           build the stand-alone bundle, in dist/kinebeat
"""

import ctypes
import hashlib
import importlib.util
import os
import platform
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PINS = ROOT / "packaging" / "pinned.txt"
RECIPE = ROOT / "packaging" / "bundle" / "kinebeat.spec"
EXTRAS = {"test": "dev", "check": "dev", "bundle": "bundle"}
COMPILED = "av,cffi,h5py,numpy,opencv-python-headless,pandas,pyside6-essentials,pywavelets,scipy"
"""Building these from source takes hours, or fails."""
NEWEST_PYTHON, OLDEST_MACOS = (3, 14), 13
CHECKS = (("ruff", "check"), ("ruff", "format", "--check"), ("mypy",), ("lint-imports",))

# What the Qt and OpenCV wheels expect Linux to have, and the Debian package of each.
LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libX11.so.6": "libx11-6",
    "libbrotlidec.so.1": "libbrotli1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libgssapi_krb5.so.2": "libgssapi-krb5-2",
    "libstdc++.so.6": "libstdc++6",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-render.so.0": "libxcb-render0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-shm.so.0": "libxcb-shm0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-util.so.1": "libxcb-util1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libz.so.1": "zlib1g",
    "libzstd.so.1": "libzstd1",
}
FONT_PACKAGE = "fonts-dejavu-core"


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"Kinebeat needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
    command = arguments[0] if arguments else ""
    if sys.platform == "linux":
        install_system_packages(missing_system_packages())
    prepare_environment(EXTRAS.get(command, ""))
    if command == "check":
        failed = [check for check in CHECKS if subprocess.call([program(check[0]), *check[1:]], cwd=ROOT)]
        for check in failed:
            say(f"Failed: {' '.join(check)}")
        return int(bool(failed))
    if command == "bundle":
        os.chdir(ROOT)
        return hand_over([program("pyinstaller"), "--noconfirm", *arguments[1:], str(RECIPE)])
    if command == "test":
        os.chdir(ROOT)
        return hand_over([program("pytest"), "--numprocesses=2", *arguments[1:]])
    return hand_over([program("kinebeat"), *arguments])


def missing_system_packages() -> list[str]:
    packages = [package for library, package in LIBRARIES.items() if not can_load(library)]
    if not any(Path("/usr/share/fonts").rglob("*.[ot]t[fc]")):
        packages.append(FONT_PACKAGE)
    if not importlib.util.find_spec("ensurepip"):
        packages.append(f"python3.{sys.version_info.minor}-venv")
    return packages


def can_load(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def install_system_packages(packages: list[str]) -> None:
    """Install as root, or after asking. Failing that, say how and go on: most commands need no window."""
    if not packages:
        return
    say(f"Kinebeat needs system packages that are missing. Their Debian names: {' '.join(packages)}")
    if not shutil.which("apt-get"):
        say("Install them with this system's package manager if the window does not open.")
        return
    is_root = os.geteuid() == 0
    apt = ["apt-get"] if is_root else ["sudo", "apt-get"]
    update, install = [*apt, "update"], [*apt, "install", "--yes", "--no-install-recommends", *packages]
    if is_root or (shutil.which("sudo") and agrees("Install them now, with sudo?")):
        # One unreachable source fails the update, though the others may hold all that is needed.
        set_up(update)
        if set_up(install):
            return
    say(f"To install them, run:\n  {shlex.join(update)} && {shlex.join(install)}")


def agrees(question: str) -> bool:
    if not (sys.stdin and sys.stdin.isatty()):
        return False
    say(f"{question} [y/N]")
    return sys.stdin.readline().strip().lower() in ("y", "yes")


def prepare_environment(extra: str) -> None:
    """Make the environment and install into it, unless it is already as the pins and the project ask."""
    python = program("python")
    made, owner = VENV / "made-for", f"{ROOT} {sys.version_info[:2]}".encode()
    if not (holds(made, owner) and shutil.which(python)):
        say(f"Making a Python environment in {VENV}")
        if not set_up([sys.executable, "-m", "venv", "--clear", str(VENV)]):
            sys.exit("The Python environment could not be made; the reason is above.")
        made.write_bytes(owner)
    installed = VENV / (f"installed-{extra}" if extra else "installed")
    wanted = hashlib.sha256(PINS.read_bytes() + (ROOT / "pyproject.toml").read_bytes()).digest()
    if holds(installed, wanted):
        return
    say("Installing Kinebeat's Python packages. This takes a minute or two, once.")
    for stamp in VENV.glob("installed*"):
        stamp.unlink()
    pip = [python, "-m", "pip", "install", "--disable-pip-version-check", "--only-binary", COMPILED]
    project = ["--editable", f".[{extra}]" if extra else "."]
    if not set_up([*pip, "--constraint", str(PINS), *project]):
        say("The pinned versions could not be installed here. Looking for others that fit this computer.")
        if not set_up([*pip, *project]):
            sys.exit(f"The packages could not be installed; the reason is above. {way_out()}")
    for stamp in (installed, VENV / "installed"):
        stamp.write_bytes(wanted)


def way_out() -> str:
    if sys.version_info[:2] > NEWEST_PYTHON:
        version = ".".join(map(str, NEWEST_PYTHON))
        command = f"py -{version}" if sys.platform == "win32" else f"python{version}"
        return (
            f"Not all of them are built for Python 3.{sys.version_info[1]} yet. "
            f"Install Python {version} from "
            f"python.org, and run: {command} packaging/run.py demo"
        )
    if sys.platform == "darwin" and int(platform.mac_ver()[0].split(".")[0] or OLDEST_MACOS) < OLDEST_MACOS:
        return f"Qt needs macOS {OLDEST_MACOS} or newer, so update macOS first."
    return "Check the network, and that this is a 64-bit Python. Run this again to retry."


def holds(stamp: Path, content: bytes) -> bool:
    return stamp.is_file() and stamp.read_bytes() == content


def program(name: str) -> str:
    return str(VENV / "Scripts" / f"{name}.exe" if sys.platform == "win32" else VENV / "bin" / name)


def set_up(command: list[str]) -> bool:
    """Run one step. Its output goes to standard error, since standard output may be an export."""
    environment = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
    return subprocess.call(command, cwd=ROOT, env=environment, stdout=sys.stderr) == 0


def hand_over(command: list[str]) -> int:
    """Become the command, so that signals reach it. Windows can only wait for it."""
    if sys.platform != "win32":
        os.execv(command[0], command)
    return subprocess.call(command)


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
