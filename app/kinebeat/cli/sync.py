"""`kinebeat sync`."""

from argparse import ArgumentParser, Namespace

import kinebeat
from kinebeat.cli import flags
from kinebeat.cli.terminal import print_json, print_table, progress_bar


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY")
    flags.add_json(parser)


def run(args: Namespace) -> int:
    with progress_bar() as progress:
        streams = kinebeat.sync(args.study, progress=progress)["streams"]
    if args.json:
        print_json({"streams": streams})
    elif not streams:
        print("The study has no accelerometer or video. Attach one with: kinebeat analyze STUDY --acc FILE")
    else:
        rows = [("Stream", "Kind", "Result", "Offset (s)", "Drift (ppm)", "Confidence")]
        for each in streams:
            result = f"matched to {each['against'] or 'the ECG'}" if each["confident"] else "no match"
            figures = f"{each['offset_s']:.2f}", f"{each['drift_ppm']:.0f}", f"{each['confidence']:.2f}"
            rows.append((each["name"], each["kind"], result, *figures))
        print_table(rows, text_columns=3)
        for each in streams:
            if each["reason"]:
                print(f"\n{each['name']} keeps its clock. {each['reason']}")
    return 0
