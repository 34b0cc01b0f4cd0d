"""`kinebeat info`."""

from argparse import ArgumentParser, Namespace

import kinebeat
from kinebeat.cli import flags
from kinebeat.cli.terminal import print_json, print_table, progress_bar


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a recording, or a study")
    flags.add_json(parser)
    flags.add_reading(parser)


def run(args: Namespace) -> int:
    from kinebeat.model.clock import format_elapsed

    with progress_bar() as progress:
        info = kinebeat.read_recording(args.file, progress=progress, **flags.reading(args)).info()
    if args.json:
        print_json(info)
        return 0
    start = f", from {info['start'].replace('T', ' ')}" if info["start"] else ""
    print(f"{args.file} lasts {format_elapsed(info['duration_s'])}{start}\n")
    if not info["channels"]:
        print("It holds the times of beats, and no signal.")
        return 0
    rows = [
        (c["name"], c["kind"], c["unit"] or "?", c["file_unit"] or "?", f"{c['fs']:g}", f"{c['n_samples']:,}")
        for c in info["channels"]
    ]
    print_table([("Channel", "Kind", "Unit", "Unit in file", "Hz", "Samples"), *rows], text_columns=4)
    return 0
