"""`kinebeat import`."""

from argparse import ArgumentParser, Namespace

import kinebeat


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY")
    kinds = "a CSV, WFDB, EDF+, ISHNE, ELAN or BORIS file, or a copy of the study to merge"
    parser.add_argument("labels", metavar="LABELS", help=kinds)
    parser.add_argument(
        "--complete", action="store_true", help="mark the whole recording reviewed for that kind of label"
    )
    parser.add_argument("--reviewer", metavar="NAME", help="whose labels they are (default: your login name)")


def run(args: Namespace) -> int:
    count = kinebeat.import_labels(args.study, args.labels, complete=args.complete, reviewer=args.reviewer)
    print(f"{args.study}: {count:,} {'label' if count == 1 else 'labels'} imported")
    return 0
