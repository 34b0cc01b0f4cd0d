"""The function behind each method that `Parameters` can name."""

from collections.abc import Callable

from kinebeat.analysis.beats import gcc_phat, learned_beats, pan_tompkins
from kinebeat.analysis.classes import learned_classes, paper_classes
from kinebeat.analysis.transitions import paper_rule, two_sided_rule
from kinebeat.model.arrays import Floats
from kinebeat.model.beats import Beats
from kinebeat.model.parameters import Parameters
from kinebeat.model.progress import Progress
from kinebeat.model.recording import Channel

BeatDetector = Callable[[Channel, Progress], Floats]
"""Gives the sorted times of the beats."""
Classifier = Callable[[Channel, Floats, Progress], Beats]
"""Gives one row for each of those times."""
Comparison = Callable[[Floats, Parameters], tuple[Floats, Floats]]
"""Turns each beat's squared PCA error (NaN if left out) into `Traces.error` and `Traces.reference`."""
Rule = Callable[[Channel, Beats, Progress], Comparison]
"""Reads what it needs from the signal once; tuning then calls its comparison for many parameters."""

BEAT_DETECTORS: dict[str, BeatDetector] = {
    "learned": learned_beats.detect_beats,
    "pan-tompkins": pan_tompkins.detect_beats,
    "gcc-phat": gcc_phat.detect_beats,
}
CLASSIFIERS: dict[str, Classifier] = {
    "learned": learned_classes.classify_beats,
    "paper": paper_classes.classify_beats,
}
RULES: dict[str, Rule] = {"two-sided": two_sided_rule.prepare_rule, "paper": paper_rule.prepare_rule}
