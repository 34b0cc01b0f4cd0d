"""Extrasystoles by the paper's classifier, and after labelling templates.

The scores of the fitted networks themselves come from `python -m training.refit scores`.
"""

from dataclasses import replace

import numpy as np

from kinebeat.analysis.classes import paper_classes
from kinebeat.analysis.classes.template_clustering import group_beats
from kinebeat.model.beats import BEAT_TOLERANCE_S, BeatClass
from kinebeat.model.pairing import pair
from kinebeat.model.progress import silent
from training.scoring.left_out import Bench
from training.scoring.matching import rates, score_class
from training.scoring.signal_figures import unpaced


def labelled_by_template(take, found):
    """The beats after each template has taken the reference's label for its representative."""
    beats, reference = group_beats(take.recording().lead(found.lead), found.beats), take.labels.beats
    truth = np.full(len(beats), BeatClass.X)
    truth_rows, rows = pair(reference.time_s, beats.time_s, BEAT_TOLERANCE_S)
    truth[rows] = reference.label[truth_rows]
    order = np.argsort(beats.template[beats.representative])
    return replace(beats, label=truth[beats.representative][order][beats.template])


def by_the_paper(take, found):
    return paper_classes.classify_beats(take.recording().lead(found.lead), found.beats.time_s, silent)


def rows():
    bench = Bench()
    for way, classed in {"by template": labelled_by_template, "classifier paper": by_the_paper}.items():
        found = {take: classed(take, bench.view(take).detections) for take in unpaced(bench, "mitdb")}
        for label in (BeatClass.VES, BeatClass.AES):
            measured = rates(score_class(take.labels, beats, label) for take, beats in found.items())
            yield f"{label.name}, mitdb, people left out, {way}", measured
