"""Extrasystoles by the paper's classifier.

The scores of the fitted networks themselves come from `python -m training.refit scores`.
"""

from kinebeat.analysis.classes import paper_classes
from kinebeat.model.beats import BeatClass
from kinebeat.model.progress import silent
from training.scoring.left_out import Bench
from training.scoring.matching import rates, score_class
from training.scoring.signal_figures import unpaced


def by_the_paper(take, found):
    return paper_classes.classify_beats(take.recording().lead(found.lead), found.beats.time_s, silent)


def rows():
    bench = Bench()
    found = {take: by_the_paper(take, bench.view(take).detections) for take in unpaced(bench, "mitdb")}
    for label in (BeatClass.VES, BeatClass.AES):
        yield (
            f"{label.name}, mitdb, classifier paper",
            rates(score_class(t.labels, b, label) for t, b in found.items()),
        )
