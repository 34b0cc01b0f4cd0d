"""A made-up study that needs no signal: a beat each second, and a transition at 20 s and at 40 s."""

from dataclasses import asdict

import numpy as np

from kinebeat.model.beats import BeatClass, Beats
from kinebeat.model.detections import Detections
from kinebeat.model.events import Traces
from kinebeat.model.parameters import Parameters
from kinebeat.study.study import Study

AES_S, VES_S = 5, 10


def detections(shift_s=0.0, without=(), lead="I", count=60):
    seconds = np.setdiff1d(np.arange(count), without)
    label = np.select([seconds == AES_S, seconds == VES_S], [BeatClass.AES, BeatClass.VES], BeatClass.N)
    error = np.select([seconds == 20, seconds == 40], [9.0, 4.0], 1.0)
    return Detections(Parameters(), lead, Beats(seconds + shift_s, label), Traces(error, np.ones(len(error))))


def new_study(path, count=60):
    settings = {"recording": {"duration_s": count, "start": None}, "parameters": asdict(Parameters())}
    study = Study.create(path, settings, detections(count=count))
    study.reviewer = "Ada"
    return study


def row_at(study, time_s):
    """The shown beat nearest to a time, as the rows that an edit takes."""
    return np.array([np.argmin(np.abs(study.view.beats.time_s - time_s))])


def class_at(study, time_s):
    return BeatClass(study.view.beats.label[row_at(study, time_s)[0]])


def everything(study):
    """All that people have put into a study, as values that compare."""
    content = study.view.content
    tables = {**content.beats, None: content.grouping}
    rows = {name: [column.tolist() for column in table.columns().values()] for name, table in tables.items()}
    return rows, set(content.marks), dict(content.settings), list(study.history.entries)
