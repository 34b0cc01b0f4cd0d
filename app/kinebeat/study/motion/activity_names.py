"""Which labelled activity some beats are most like, by any of the rules."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from kinebeat.analysis.motion.activity_subspaces import Subspace, costs
from kinebeat.analysis.motion.activity_traits import Traits, traits_of, typical, unlikeness
from kinebeat.model.arrays import Floats, Ints
from kinebeat.model.progress import Progress
from kinebeat.model.recording import Recording
from kinebeat.study.motion.beat_shapes import Shapes
from kinebeat.study.views.view import View

Rule = Literal["nearest", "likeliest", "least error"]
_MOST_EXAMPLES = 20


@dataclass(frozen=True, eq=False)
class Namer:
    """Rows are those of `shapes`. Only an activity with a subspace is ever named."""

    shapes: Shapes
    traits: Traits
    subspaces: Mapping[str, Subspace]
    examples: Mapping[str, Sequence[Traits]]
    rule: Rule

    @classmethod
    def taught(
        cls,
        shapes: Shapes,
        traits: Traits,
        subspaces: Mapping[str, Subspace],
        spans: Mapping[str, Sequence[Ints]],
        rule: Rule,
    ) -> "Namer":
        longest = {name: sorted(filter(len, spans[name]), key=len)[-_MOST_EXAMPLES:] for name in subspaces}
        examples = {name: [typical(_at(traits, rows)) for rows in each] for name, each in longest.items()}
        return cls(shapes, traits, subspaces, examples, rule)

    def costs(self, rows: Ints) -> Floats:
        """`[activity, beat]`. A stretch belongs to the activity with the least sum over its beats."""
        if self.rule == "nearest":
            return np.log1p([self._unlikeness(name, _at(self.traits, rows)) for name in self.subspaces])
        beats = self.shapes.take(rows)
        return costs(list(self.subspaces.values()), beats.points, beats.level, self.rule)

    def misfit(self, name: str, rows: Ints) -> float:
        """About 1 where the beats are like that activity's, and more where they are not."""
        if self.rule == "nearest":
            return float(self._unlikeness(name, typical(_at(self.traits, rows)))[0])
        return self.subspaces[name].misfit(self.shapes.points[rows], self.shapes.level[rows])

    def _unlikeness(self, name: str, traits: Traits) -> Floats:
        return np.min([unlikeness(traits, example) for example in self.examples[name]], axis=0)


def traits_in(view: View, recording: Recording, shapes: Shapes, progress: Progress) -> Traits:
    """From every analysed lead, and every accelerometer on its present clock."""
    if len(shapes) < 2:
        return {}
    leads = [recording.lead(name) for name in view.detections.leads]
    sensors = [replace(sensor, clock=view.clock(sensor.name)) for sensor in recording.sensors]
    inputs = (shapes.time_s, recording, view.detections.leads, [sensor.clock for sensor in sensors])
    return view.reuse("traits", inputs, lambda: traits_of(leads, sensors, shapes.time_s, progress))


def _at(traits: Traits, rows: Ints) -> Traits:
    return {name: values[rows] for name, values in traits.items()}
