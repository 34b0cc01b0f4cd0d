"""`kinebeat [FILE...]`."""

import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence
from difflib import get_close_matches
from pathlib import Path

from kinebeat.cli import flags
from kinebeat.model.errors import KinebeatError

_DISPLAY_VARIABLES = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
_STAND_INS = ("", ".hea", ".previous")
"""A WFDB record may be named without its ending, and a lost study opens from its previous save."""


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="*",
        metavar="FILE",
        help="a study, or a recording with its accelerometer and video files",
    )
    parser.add_argument("--version", action="store_true", help="print the version and exit")
    flags.add_reading(parser)


def run(args: Namespace) -> int:
    if args.version:
        from importlib.metadata import version

        print(f"Kinebeat {version('kinebeat')}")
        return 0
    from kinebeat.api.arguments import read_options

    for file in args.files:
        require_present(file)
    given = flags.reading(args).values()
    options = read_options(*given) if any(value not in (None, "") for value in given) else None
    return workstation()([Path(file) for file in args.files], options=options)


def require_present(file: str, commands: Sequence[str] = ()) -> None:
    """Refuse a missing file, which may be one of `commands` mistyped."""
    if file and any(Path(file + ending).exists() for ending in _STAND_INS):
        return
    if not commands or any(sign in file for sign in "./\\"):
        raise KinebeatError(f"{file}: there is no such file.")
    close = get_close_matches(file.lower(), commands, 1)
    hint = f"Did you mean '{close[0]}'?" if close else f"The commands are: {', '.join(commands)}."
    raise KinebeatError(f"'{file}' is neither a command nor a file. {hint}")


def workstation() -> Callable[..., int]:
    """The function that runs the window."""
    if sys.platform == "linux" and not any(map(os.environ.get, _DISPLAY_VARIABLES)):
        raise KinebeatError(
            "There is no display to open a window on. Run this from a desktop, "
            "or see 'kinebeat --help' for the commands that need none."
        )
    try:
        from kinebeat.ui.app import run
    except ImportError as error:
        cure = (
            "Install the system library that it names; on Debian or Ubuntu, "
            "'sudo apt install libegl1 libgl1 libglib2.0-0 libdbus-1-3 libfontconfig1 libxkbcommon0'."
            if ".so" in str(error)
            else "Install Kinebeat again with its dependencies: 'pip install .' in its folder."
        )
        raise KinebeatError(f"The window cannot be loaded ({error}). {cure}") from error
    return run
