"""`kinebeat import`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from kinebeat.cli.terminal import print_table

if TYPE_CHECKING:
    from kinebeat.model.labels import LabelFile
    from kinebeat.study.study import Study


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("study", metavar="STUDY")
    kinds = "a CSV, Excel, WFDB, EDF+, ISHNE, ELAN or BORIS file, or a copy of the study to merge"
    add("labels", metavar="LABELS", help=kinds)
    add("--complete", action="store_true", help="mark the whole recording reviewed for that kind of label")
    add("--reviewer", metavar="NAME", help="whose labels they are (default: your login name)")
    add("--dry-run", action="store_true", help="print what was understood, and change nothing")
    add("--confirm-unreviewed", action="store_true", help="take what the file calls unreviewed as confirmed")
    add = parser.add_argument_group("to correct how a table is read").add_argument
    add(
        "--as",
        dest="kind",
        default="",
        metavar="KIND",
        help="beats, transitions, activities, episodes or notes",
    )
    add("--times", default="", metavar="FORM", help="elapsed, or clock for the time of day")
    add("--time-column", default="", metavar="NAME", help="the column of times")
    add("--label-column", default="", metavar="NAME", help="the column of classes, names or texts")


def run(args: Namespace) -> int:
    from kinebeat.api.studies import import_file
    from kinebeat.model.labels import TableReading

    reading = TableReading(args.kind, args.times, args.time_column, args.label_column)
    options = (args.complete, args.reviewer, args.confirm_unreviewed)
    count = import_file(Path(args.study), Path(args.labels), reading, *options, _show, args.dry_run)
    done = "would be imported" if args.dry_run else "imported"
    print(f"{args.study}: {count:,} {'label' if count == 1 else 'labels'} {done}")
    return 0


def _show(study: "Study", labels: "LabelFile") -> None:
    from kinebeat.study.exchange.import_preview import first_labels, holdings, how_read, overwritten

    print(" ".join([f"The file holds {holdings(labels)}.", *how_read(labels), *overwritten(study, labels)]))
    if rows := first_labels(study.view, labels):
        print_table([("Elapsed", "Clock" * bool(study.view.start), "Kind", "Label"), *rows], text_columns=4)
