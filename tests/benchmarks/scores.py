"""Single leads scored against their references."""

from kinebeat.model.events import TRANSITION_TOLERANCE_S
from kinebeat.model.pairing import pair_with_spans
from kinebeat.tuning.score import Score
from tests.benchmarks.references import TransitionReference


def score_transitions(reference: TransitionReference, time_s) -> Score:
    first_s, last_s = reference.scored_s
    time_s = time_s[(time_s >= first_s) & (time_s <= last_s)]
    events = reference.events.take((reference.events.end_s >= first_s) & (reference.events.start_s <= last_s))
    found = len(pair_with_spans(time_s, events.start_s, events.end_s, TRANSITION_TOLERANCE_S)[0])
    return Score(found, len(events) - found, len(time_s) - found)
