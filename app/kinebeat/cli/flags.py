"""The flags that several commands share. Each maps onto the API's keyword of the same name."""

from argparse import ArgumentParser, Namespace
from typing import Any


def add_reading(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("for a file that does not say")
    group.add_argument("--fs", type=float, metavar="HZ", help="its sampling rate")
    group.add_argument("--unit", metavar="U", help="the ECG's unit: V, mV, uV or counts")
    where = "by name, by number from 1, or by the variable that holds them"
    group.add_argument("--ecg-columns", default="", metavar="A,B", help=f"its ECG columns, {where}")
    group.add_argument(
        "--acc-columns", default="", metavar="X,Y,Z", help=f"its acceleration columns, {where}"
    )


def reading(args: Namespace) -> dict[str, Any]:
    return picked(args, "fs", "unit", "ecg_columns", "acc_columns")


def add_scope(parser: ArgumentParser) -> None:
    parser.add_argument("--reviewer", metavar="NAME", help="use this reviewer's labels alone")
    parser.add_argument(
        "--no-template-labels",
        dest="template_labels",
        action="store_false",
        help="leave out the labels that were given through a template",
    )


def scope(args: Namespace) -> dict[str, Any]:
    return picked(args, "reviewer", "template_labels")


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON, for scripts")


def picked(args: Namespace, *names: str) -> dict[str, Any]:
    return {name: getattr(args, name) for name in names}
