"""The `kinebeat` command. A new command is one module of this package, and one line in `COMMANDS`.

Its module has `configure(parser)` and `run(args) -> int`, and imports what is slow inside `run`.
"""

import errno
import glob
import io
import os
import sys
from argparse import ArgumentParser, RawDescriptionHelpFormatter
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from kinebeat.api.notices import collected_notices
from kinebeat.cli import window
from kinebeat.cli.terminal import BAD_INPUT, complain, warn
from kinebeat.model.errors import KinebeatError, describe

COMMANDS = {
    "demo": ("demo", "Open the workstation on a simulated subject"),
    "info": ("info", "List a recording's channels"),
    "analyze": ("analyze", "Detect beats, extrasystoles and transitions, and save them as a study"),
    "import": ("import_labels", "Add a file's labels to a study"),
    "export": ("export", "Write a study's beats, transitions, traces or signal"),
    "evaluate": ("evaluate", "Score detections against labels"),
    "tune": ("tune", "Search for the parameters that fit the labels best"),
    "summary": ("summary", "Print a study's counts, rates and episodes, or a table of many studies"),
    "sync": ("sync", "Find the offsets of a study's accelerometers and videos"),
    "report": ("report", "Write a study's Holter report as a PDF"),
}
INTERRUPTED = 130


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise KinebeatError(f"{message}. See '{self.prog} --help'.")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    if getattr(sys, "frozen", False):
        import_module("multiprocessing").freeze_support()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="replace")
    try:
        return _run(list(sys.argv[1:] if argv is None else argv))
    except (KinebeatError, OSError, MemoryError) as error:
        if _is_closed_pipe(error):
            # The reader has had enough. Python would complain again when it flushes on the way out.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 0
        complain(describe(error))
        return BAD_INPUT
    except KeyboardInterrupt:
        complain("Interrupted.")
        return INTERRUPTED


def _is_closed_pipe(error: Exception) -> bool:
    """Windows calls it an invalid argument, as it does other faults, so there the output is tried again."""
    if sys.platform == "win32" and getattr(error, "errno", None) == errno.EINVAL:
        try:
            print(flush=True)
        except OSError:
            return True
    return isinstance(error, BrokenPipeError)


def parser_for(command: str | None) -> ArgumentParser:
    """The parser of a command, or of `kinebeat [FILE...]`."""
    if command is None:
        listing = "\n".join(f"  {name:<10}{summary}" for name, (_, summary) in COMMANDS.items())
        parser = _Parser(
            prog="kinebeat",
            usage="kinebeat [FILE...]\n       kinebeat COMMAND ...",
            description="Review ambulatory ECG beside movement and video.",
            epilog=f"commands:\n{listing}\n\n'kinebeat COMMAND --help' says more about each.",
            formatter_class=RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        module = window
    else:
        name, summary = COMMANDS[command]
        parser = _Parser(prog=f"kinebeat {command}", description=f"{summary}.", allow_abbrev=False)
        module = import_module(f"kinebeat.cli.{name}")
    module.configure(parser)
    parser.set_defaults(run=module.run)
    return parser


def _expanded(name: str) -> list[str]:
    """Windows' shells leave wildcards to the program. Brackets are common in names, and stand for
    themselves."""
    if Path(name).exists() or not {"*", "?"} & set(name):
        return [name]
    if found := sorted(glob.glob(name.replace("[", "[[]"))):  # noqa: PTH207 (the pattern may be absolute)
        return found
    raise KinebeatError(f"{name}: no file matches.")


def _run(argv: list[str]) -> int:
    command = argv.pop(0) if argv and argv[0] in COMMANDS else None
    if command is None and argv and not argv[0].startswith("-") and _expanded(argv[0]) == argv[:1]:
        window.require_present(argv[0], tuple(COMMANDS))
    try:
        args = parser_for(command).parse_intermixed_args(argv)
    except SystemExit:  # After --help.
        return 0
    for name in {"files", "studies"} & vars(args).keys():
        setattr(
            args, name, [type(given)(each) for given in getattr(args, name) for each in _expanded(str(given))]
        )
    with collected_notices() as notices:
        status: int = args.run(args)
    for notice in notices:
        warn(notice)
    if sys.stdout:
        sys.stdout.flush()
    return status
