"""`kinebeat report`."""

from argparse import ArgumentParser, Namespace

import kinebeat
from kinebeat.cli.terminal import progress_bar


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("study", metavar="STUDY")
    add("-o", "--output", required=True, metavar="FILE.pdf", help="the file to write")
    add("--paper", type=str.capitalize, choices=("A4", "Letter"), default="A4", help="its size (default: A4)")
    add("--no-patient", action="store_true", help="leave out the patient's fields and the file's name")
    add("--no-intervals", action="store_true", help="leave out the section on intervals, ST and variability")


def run(args: Namespace) -> int:
    options = {"paper": args.paper, "patient": not args.no_patient, "intervals": not args.no_intervals}
    with progress_bar() as progress:
        kinebeat.report(args.study, args.output, progress=progress, **options)
    return 0
