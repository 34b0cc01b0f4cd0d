"""How fast the worklist shows a folder of studies: copies of one half-hour record, analysed.

Run `xvfb-run -s "-screen 0 1600x900x24" python -m tests.benchmarks.worklist_speed`.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from tests.benchmarks.window_speed import wait_until
from training.real_data import DATA

STUDIES = 500


def fill(folder):
    first = folder / "0.h5"
    subprocess.run(
        [sys.executable, "-m", "kinebeat", "analyze", DATA / "mitdb/207.hea", "-o", first], check=True
    )
    for number in range(1, STUDIES):
        shutil.copy(first, folder / f"{number}.h5")


def listing_s(folder):
    """For a process of its own, so that only the cache on disk can help."""
    from kinebeat.ui.app import start

    window, began = start([]), time.perf_counter()
    window.opener.show_worklist(folder)
    worklist = window.opener.worklist
    wait_until(lambda: worklist.jobs.is_idle and len(worklist.rows) == STUDIES)
    seconds = time.perf_counter() - began
    window.close()
    return seconds


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as scratch,
        tempfile.TemporaryDirectory() as os.environ["KINEBEAT_HOME"],
    ):
        fill(Path(scratch))
        with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh:
            first_s, again_s = fresh.map(listing_s, [Path(scratch)] * 2)
    print(f"{STUDIES} studies: {first_s:.1f} s at first, {again_s:.2f} s once seen")
