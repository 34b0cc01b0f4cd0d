"""The methods that `Parameters` can name. A new one is a module of `analysis`, and one line here."""

from typing import NamedTuple


class Method(NamedTuple):
    title: str
    module: str


METHODS = {
    "beat_detector": {
        "learned": Method("Learned network", "learned_beats"),
        "pan-tompkins": Method("Pan-Tompkins", "pan_tompkins"),
        "gcc-phat": Method("QRS templates (GCC-PHAT)", "gcc_phat"),
    },
    "classifier": {
        "learned": Method("Learned network", "learned_classes"),
        "paper": Method("The paper's autocorrelation test", "extrasystoles"),
    },
    "rule": {
        "two-sided": Method("Two-sided: starts, stops and postures", "two_sided_rule"),
        "paper": Method("The paper's: a rise in error", "paper_rule"),
    },
}
