"""`kinebeat evaluate`."""

from argparse import ArgumentParser, Namespace

import kinebeat
from kinebeat.cli import flags
from kinebeat.cli.terminal import print_json, print_table
from kinebeat.tuning.score import percent

_TITLES = {"beats": "Beats", "aes": "AES", "ves": "VES", "transitions": "Transitions"}
_COUNTS = ("found", "missed", "false")
_RATES = ("sensitivity", "precision", "f1")


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("studies", nargs="+", metavar="STUDY")
    flags.add_json(parser)
    flags.add_scope(parser)


def run(args: Namespace) -> int:
    result = kinebeat.evaluate(args.studies, **flags.scope(args))
    if args.json:
        print_json(result)
        return 0
    rows = [
        (title, *(f"{score[n]:,}" for n in (*_COUNTS, "unjudged")), *(percent(score[n]) for n in _RATES))
        for name, title in _TITLES.items()
        if (score := result[name])["f1"] is not None
    ]
    if rows:
        print_table([("", "True", "Missed", "False", "Unjudged", "Sensitivity", "Precision", "F1"), *rows])
        print()
    if kinds := [[row[name] for name in ("kind", *_COUNTS)] for row in result["transitions_by_kind"]]:
        print_table([("Kind of transition", "True", "Missed", "False"), *kinds])
        print()
    print("\n".join(result["notes"]))
    return 0
