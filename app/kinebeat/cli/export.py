"""`kinebeat export`."""

import sys
from argparse import ArgumentParser, Namespace

import kinebeat
from kinebeat.cli import flags
from kinebeat.cli.terminal import progress_bar


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("study", metavar="STUDY")
    labels = "beats, transitions, activity-spans, episodes, notes, labels (all five)"
    add(
        "what",
        metavar="WHAT",
        help=f"{labels}, templates, intervals, st, unreadable, traces, cues, signal, dataset, "
        "or a table of the Motion page",
    )
    formats = ".csv, .eaf (ELAN), .edf (EDF+), .atr or .qrs (WFDB), or .h5 for the dataset"
    add("-o", "--output", default="-", metavar="FILE", help=f"ending in {formats} (default: print CSV)")
    add("--anonymous", action="store_true", help="leave identity, dates and paths out of the dataset")
    add("--start", type=float, metavar="S", help="from this time, in seconds")
    add("--end", type=float, metavar="S", help="up to this time, in seconds")
    flags.add_scope(parser)


def run(args: Namespace) -> int:
    study, to_file = kinebeat.open_study(args.study, **flags.scope(args)), args.output != "-"
    with progress_bar(wanted=to_file) as progress:
        destination = args.output if to_file else sys.stdout
        span = {"start_s": args.start, "end_s": args.end}
        study.export(args.what, destination, **span, anonymous=args.anonymous, progress=progress)
    return 0
