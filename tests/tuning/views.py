"""Small views whose detections and labels are written out."""

from dataclasses import asdict

import numpy as np

from kinebeat.model.beats import Beats
from kinebeat.model.detections import Detections
from kinebeat.model.events import Traces
from kinebeat.model.labels import Mark, Status
from kinebeat.model.parameters import Parameters
from kinebeat.study.content.edit import Content
from kinebeat.study.views.view import View


def confirmed(time_s, reviewer="ann", **values):
    return Mark("transition", time_s, time_s, time_s, reviewer=reviewer, **values)


def rejected(time_s, reviewer="ann"):
    return confirmed(time_s, reviewer, status=Status.REJECTED)


def reviewed(start_s, end_s, kind="transitions"):
    return Mark("reviewed", start_s, start_s, end_s, name=kind, reviewer="ann")


def view_of(detections, marks=(), beats=None, scope=None, **settings):
    marks = tuple(sorted(marks, key=lambda mark: mark.time_s))
    settings["parameters"] = asdict(detections.parameters)
    return View(Content({"ann": beats} if beats else {}, marks, settings=settings), detections, scope)


def firing_at(times_s):
    """A beat each second, which crosses the threshold at the given seconds."""
    time_s = np.arange(1000.0)
    traces = Traces(np.where(np.isin(time_s, times_s), 9, 1), np.ones(len(time_s)))
    return Detections(Parameters(), "I", Beats(time_s), traces)
