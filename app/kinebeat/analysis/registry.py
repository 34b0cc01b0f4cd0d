"""The function behind each method that `Parameters` can name."""

from collections.abc import Callable

from kinebeat.analysis.beats import gcc_phat, learned_beats, pan_tompkins
from kinebeat.analysis.classes import learned_classes, paper_classes
from kinebeat.analysis.classes.beat_network import Chances
from kinebeat.analysis.transitions import paper_rule, two_sided_rule
from kinebeat.model.arrays import Floats
from kinebeat.model.beats import Beats
from kinebeat.model.parameters import Parameters
from kinebeat.model.progress import Progress
from kinebeat.model.recording import Channel

BeatDetector = Callable[[Channel, Progress], Floats]
"""Gives the sorted times of the beats."""
Classifier = Callable[[Channel, Floats, Chances, Progress], Beats]
"""Gives one row for each of those times, from the main lead, or from the beat network's chances."""
Comparison = Callable[[Floats, Parameters], tuple[Floats, Floats]]
"""Turns each beat's squared PCA error (NaN if left out) into `Traces.error` and `Traces.reference`."""
Rule = Callable[[Channel, Beats, Progress], Comparison]
"""Reads what it needs from the signal once; tuning then calls its comparison for many parameters."""

BEAT_DETECTORS: dict[str, BeatDetector] = {
    "learned": learned_beats.detect_beats,
    "pan-tompkins": pan_tompkins.detect_beats,
    "gcc-phat": gcc_phat.detect_beats,
}
READS_ALL_LEADS = "learned"
"""The other beat detectors read the main lead alone."""
CLASSIFIERS: dict[str, Classifier] = {
    "learned": lambda _, time_s, chances, __: learned_classes.classify_beats(time_s, chances),
    "paper": lambda lead, time_s, _, progress: paper_classes.classify_beats(lead, time_s, progress),
}
RULES: dict[str, Rule] = {"two-sided": two_sided_rule.prepare_rule, "paper": paper_rule.prepare_rule}
"""Those that compare beat by beat. The joined rule needs no beats, and has its pass in `trace_sweep.py`."""
