"""`kinebeat tune`."""

from argparse import ArgumentParser, Namespace
from typing import Any

import kinebeat
from kinebeat.cli import flags
from kinebeat.cli.terminal import print_json, print_table, progress_bar
from kinebeat.tuning.score import percent


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("studies", nargs="+", metavar="STUDY")
    add("-o", "--output", metavar="PRESET.toml", help="save the result as a preset")
    add("--preset", metavar="NAME_OR_FILE", help="start from this (default: the first study's parameters)")
    add("--sensitivity", type=float, metavar="S", help="aim for the fewest false marks at this, from 0 to 1")
    add("--keep-error-form", action="store_true", help="do not try the paper's other form of the error")
    flags.add_json(parser)
    flags.add_scope(parser)


def run(args: Namespace) -> int:
    options = flags.picked(args, "preset", "sensitivity") | flags.scope(args)
    with progress_bar() as progress:
        result = kinebeat.tune(
            args.studies, args.output, free_error_form=not args.keep_error_form, progress=progress, **options
        )
    if args.json:
        print_json(result)
        return 0
    print(result["verdict"])
    if result["searched"]:
        rows = [_row("Before", result["start"], result["before"])]
        if result["improved"]:
            rows.append(_row("After", result["parameters"], result["after"]))
        print()
        print_table([("", "θ", "α", "L", "Error", "True", "Missed", "False", "F1", "95% interval"), *rows])
        print(f"\n{result['settings_tried']:,} settings were tried for the {result['goal']}.")
    print("\n".join(result["notes"]))
    if args.output:
        print(f"Saved {args.output}. Use it with: kinebeat analyze FILE -o STUDY.h5 --preset {args.output}")
    return 0


def _row(title: str, parameters: dict[str, Any], score: dict[str, Any]) -> list[object]:
    return [
        title,
        *(parameters[name] for name in ("theta", "alpha", "components", "error_form")),
        *(score[name] for name in ("found", "missed", "false")),
        percent(score["f1"]),
        " to ".join(map(percent, score["interval"])),
    ]
