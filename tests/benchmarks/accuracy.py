"""Print the accuracy table: `python -m tests.benchmarks.accuracy`. The peers need the `bench` extra."""

import argparse

from tests.benchmarks import accuracy_beats, accuracy_ectopy, accuracy_transitions
from training.real_data import DATA

PARTS = ("beats", "ectopy", "transitions")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS)
    parser.add_argument("--no-peers", action="store_true", help="leave out the other beat detectors")
    arguments = parser.parse_args()
    if not DATA.is_dir():
        parser.error(f"{DATA} is not a folder. Set KINEBEAT_DATA to the folder of real recordings.")
    tables = accuracy_beats.rows(not arguments.no_peers), accuracy_ectopy.rows(), accuracy_transitions.rows()
    print("| What | Measured |\n|---|---|")
    for part, rows in zip(PARTS, tables, strict=True):
        if arguments.only in (None, part):
            for row in rows:
                print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
