"""How fast the Templates page answers on a day.

Run `xvfb-run -s "-screen 0 1600x900x24" python -m tests.benchmarks.template_speed FOLDER/day.edf`, on the day
that `window_speed FOLDER` leaves. Its edits are undone.
"""

import sys
from functools import partial

import numpy as np

from kinebeat.model.beats import BeatClass
from tests.benchmarks.window_speed import opened, timed_ms, wait_until

DECISIONS = 20
MANY = 20_000


def main(path):
    window = opened(path)
    session, jobs = window.workspace.session, window.workspace.jobs

    def measure(what, *acts):
        times = []
        for act in acts:
            wait_until(lambda: jobs.is_idle)
            times += timed_ms(act)
        print(f"| {what} | {np.median(times):.0f} | {max(times):.0f} |", flush=True)

    wait_until(lambda: session.view.is_current)
    print(f"| {len(session.view.beats):,} beats | Median, ms | Longest, ms |\n|---|---|---|")
    measure("Open the page", partial(window.pages.turn_to, "Templates"))
    page, edits_before = window.pages.current, len(session.study.history.entries)
    measure("Confirm a template", *[page.confirm] * DECISIONS)
    page.strips.pick(0)
    measure("Reject a beat, with learning", *[page.reject] * DECISIONS)
    cards, reached = page.cards, 0
    for index in np.argsort([-len(template.rows) for template in cards.templates]):
        cards.selected[index] = reached < MANY
        reached += len(cards.templates[index].rows) * (reached < MANY)
    cards.announce()
    measure(f"Relabel {reached:,} beats", *[partial(page.label, BeatClass[name]) for name in "PQF"])
    measure("Merge their templates", page.merge.click)
    made = len(session.study.history.entries) - edits_before
    measure("Undo those four", *[session.undo] * 4)
    measure("Undo a decision", *[session.undo] * (made - 4))
    window.close()


if __name__ == "__main__":
    main(sys.argv[1])
