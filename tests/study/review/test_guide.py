from dataclasses import replace

import numpy as np

from kinebeat.model.beats import BeatClass, Beats
from kinebeat.model.detections import Detections
from kinebeat.model.labels import BeatLabels, How, Mark, Status
from kinebeat.model.parameters import Parameters
from kinebeat.study.content.settings import LEARNS
from kinebeat.study.review.guide import count_ranges, next_step
from kinebeat.study.views.shown_templates import templates
from kinebeat.study.views.view import View
from training.scoring.left_out import view_of

PLAIN, DOUBTFUL, ALIKE, SURE_VES = range(4)


def holter():
    """Two templates of doubtful AES that are alike, one of sure VES, and a pause."""
    row = np.arange(2000)
    template = np.select([row % 20 == 3, row % 40 == 8, row % 200 == 15], [DOUBTFUL, ALIKE, SURE_VES])
    label = np.array([0, BeatClass.AES, BeatClass.AES, BeatClass.VES])[template]
    score, early = np.array([[0, 0.7, 0.72, 0.99], [0, 0.15, 0.17, 0.4]])[:, template]
    beats = Beats(0.8 * (row + 1) + 3 * (row > 1000), label, score, early, template=template, shape=0 * row)
    return view_of(Detections(Parameters(), "I", beats), 1604.0)


def after(view, step, label=None, status=Status.CONFIRMED):
    if step.template is None:
        mark = Mark("episode", step.start_s, step.start_s, step.end_s, step.kind, status, proposed="ecg")
        return View(replace(view.content, marks=(*view.content.marks, mark)), view.detections)
    template = templates(view)[step.template]
    rows, label = np.sort(template.rows), template.label if label is None else label
    new = BeatLabels(view.beats.time_s[rows], 0 * rows + label, how=0 * rows + How.TEMPLATE)
    labels = BeatLabels.concat([view.beat_labels, new])
    return View(replace(view.content, beats={"a": labels.take(np.argsort(labels.time_s))}), view.detections)


def at_the_templates():
    view = holter()
    while (step := next_step(view)).template is None:
        view = after(view, step)
    return view, step


def test_the_path_goes_from_dangers_over_extremes_to_templates_and_ends():
    view, path = holter(), []
    while step := next_step(view):
        path.append((step.kind or step.template, step.optional))
        view = after(view, step)
    assert [name for name, _ in path[:5]] == ["pause", "lowest_rate", "highest_rate", "longest_rr", DOUBTFUL]
    assert path[-1][1]
    assert count_ranges(view) == {BeatClass.VES: (10, 10, 10), BeatClass.AES: (150, 150, 150)}


def test_the_range_of_a_count_narrows_with_each_decision():
    view, step = at_the_templates()
    before, then = (count_ranges(each)[BeatClass.AES] for each in (view, after(view, step)))
    assert before[1] < then[1] < then[0] == before[0] == 150


def test_a_corrected_template_teaches_those_like_it_and_they_stay_proposals():
    view, step = at_the_templates()
    view = after(view, step, BeatClass.N)
    alike, ves = templates(view)[ALIKE], templates(view)[SURE_VES]
    assert (alike.label, alike.undecided, ves.label) == (BeatClass.N, 50, BeatClass.VES)
    assert set(view.beats.status[alike.rows]) == {Status.UNREVIEWED}
    assert set(view.beats.detected[alike.rows]) == {BeatClass.AES}
    off = View(replace(view.content, settings=view.content.settings | LEARNS.to(False)), view.detections)
    assert templates(off)[ALIKE].label == BeatClass.AES
