"""`kinebeat summary`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from kinebeat.cli import flags
from kinebeat.cli.terminal import print_json, print_table


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY")
    flags.add_json(parser)


def run(args: Namespace) -> int:
    from kinebeat.api.studies import read_studies
    from kinebeat.study.review.summary_text import RUNS_TITLE, Wording, left_open
    from kinebeat.study.rhythm.summary import summarise
    from kinebeat.study.views.view import Scope

    view = read_studies([Path(args.study)], Scope())[0].view
    summary = summarise(view)
    if args.json:
        print_json(summary.as_json())
        return 0
    wording = Wording(view, summary)
    state = f"signed off by {summary.signed_by}" if summary.signed_by else "draft"
    rows = [("Beats", f"{summary.beats:,}"), *wording.times(), ("Report", state)]
    rows += [("Left open", alert) for alert in left_open(view)]
    groups = wording.groups() | ({RUNS_TITLE: runs} if (runs := wording.named_runs()) else {})
    for title, facts in groups.items():
        rows += [("", ""), (title, ""), *((f"  {name}", value) for name, value in facts)]
    print_table(rows, text_columns=2)
    return 0
