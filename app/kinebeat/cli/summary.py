"""`kinebeat summary`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from kinebeat.cli import flags
from kinebeat.cli.terminal import BAD_INPUT, complain, print_json, print_table, progress_bar, warn
from kinebeat.model.errors import KinebeatError


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "studies", nargs="+", metavar="STUDY", help="a study; or several, or a folder, for a table"
    )
    parser.add_argument("-o", "--output", metavar="FILE.csv", help="save the table; - prints it as CSV")
    flags.add_json(parser)


def run(args: Namespace) -> int:
    paths = [Path(name) for name in args.studies]
    if len(paths) > 1 or paths[0].is_dir() or args.output:
        return _table(paths, args)
    return _one(paths[0], args)


def _table(paths: list[Path], args: Namespace) -> int:
    """A bad file has a row with its message, and makes the status 2."""
    from kinebeat.formats.csv_tables import csv_text
    from kinebeat.formats.durable import write_durably
    from kinebeat.model.clock import format_length
    from kinebeat.study.review.summary_text import figure
    from kinebeat.study.review.worklist import UNREADABLE, columns_of, read_files, read_folder

    if args.output and args.output != "-" and not args.output.lower().endswith(".csv"):
        raise KinebeatError(f"{args.output}: the table is CSV, so end its name in .csv.")
    with progress_bar() as progress:
        rows = [row for path in paths if path.is_dir() for row in read_folder(path, progress)]
        rows += read_files([path for path in paths if not path.is_dir()], progress)
    if args.output and args.output != "-":
        write_durably(Path(args.output), csv_text(columns_of(rows)).encode("utf-8-sig"))
    if args.json:
        print_json({"studies": [{k: v for k, v in vars(row).items() if k != "files"} for row in rows]})
    elif args.output == "-":
        print(csv_text(columns_of(rows)), end="")
    elif not args.output:
        lines: list[tuple[str, ...]] = [
            (
                "Recording",
                "State",
                "Length",
                "Open alerts",
                "Beats",
                "Mean bpm",
                "VES",
                "AES",
                "Pauses",
                "AF %",
            )
        ]
        for r in rows:
            length = format_length(r.duration_s) if r.duration_s else ""
            counts = map(figure, (r.open_alerts, r.beats, r.mean_bpm, r.ves, r.aes, r.pauses))
            lines.append((r.name, r.state, length, *counts, figure(r.af_burden_percent, "", 1)))
        print_table(lines, text_columns=2)
    for row in rows:
        if row.message:
            (complain if row.state == UNREADABLE else warn)(row.message)
    return BAD_INPUT * any(row.state == UNREADABLE for row in rows)


def _one(path: Path, args: Namespace) -> int:
    from kinebeat.api.studies import read_studies
    from kinebeat.study.review.summary_text import RUNS_TITLE, Wording, left_open
    from kinebeat.study.rhythm.summary import summarise
    from kinebeat.study.views.view import Scope

    view = read_studies([path], Scope())[0].view
    summary = summarise(view)
    if args.json:
        print_json(summary.as_json())
        return 0
    wording = Wording(view, summary)
    state = f"signed off by {summary.signed_by}" if summary.signed_by else "draft"
    rows = [("Beats", f"{summary.beats:,}"), *wording.times(), ("Report", state)]
    rows += [("Left open", alert) for alert in left_open(view)]
    groups = (
        wording.groups() | wording.waves() | ({RUNS_TITLE: runs} if (runs := wording.named_runs()) else {})
    )
    for title, facts in groups.items():
        rows += [("", ""), (title, ""), *((f"  {name}", value) for name, value in facts)]
    print_table(rows, text_columns=2)
    return 0
