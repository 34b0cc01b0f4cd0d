"""`kinebeat export`."""

import sys
from argparse import ArgumentParser, Namespace

import kinebeat
from kinebeat.cli import flags
from kinebeat.cli.terminal import progress_bar


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("study", metavar="STUDY")
    add("what", metavar="WHAT", help="beats, transitions, traces, signal, or a table of the Motion page")
    add(
        "-o", "--output", default="-", metavar="FILE", help="its ending names the format (default: print CSV)"
    )
    add("--start", type=float, metavar="S", help="from this time, in seconds")
    add("--end", type=float, metavar="S", help="up to this time, in seconds")
    flags.add_scope(parser)


def run(args: Namespace) -> int:
    study, to_file = kinebeat.open_study(args.study, **flags.scope(args)), args.output != "-"
    with progress_bar(wanted=to_file) as progress:
        destination = args.output if to_file else sys.stdout
        study.export(args.what, destination, start_s=args.start, end_s=args.end, progress=progress)
    return 0
