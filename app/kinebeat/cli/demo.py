"""`kinebeat demo`."""

from argparse import ArgumentParser, Namespace

from kinebeat.cli.window import workstation


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--reset", action="store_true", help="start afresh, without the demo's earlier labels"
    )


def run(args: Namespace) -> int:
    return workstation()([], demo=True, reset=args.reset)
