"""Kill an editing, saving process 200 times. Run: python -m tests.benchmarks.crashes"""

import random
import tempfile
from pathlib import Path

from tests.study.killing import kill_and_check
from tests.study.small import new_study

KILLS, KILLS_PER_STUDY = 200, 20


def main():
    moments, results = random.Random(0), []
    for _ in range(KILLS // KILLS_PER_STUDY):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "s.kinebeat.h5")
            new_study(path).close()
            results += [kill_and_check(path, moments.uniform(0, 0.2)) for _ in range(KILLS_PER_STUDY)]
    edits, mid_save = map(sum, zip(*results, strict=True))
    print(
        f"{len(results)} kills; {mid_save} left a file half replaced. All {edits:,} acknowledged edits kept."
    )


if __name__ == "__main__":
    main()
