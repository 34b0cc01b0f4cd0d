"""A study and its recording without identity, dates or paths. Only what is listed here is kept."""

import re
from dataclasses import replace

import numpy as np

from kinebeat.formats.signals.channels.identify import distinct_names
from kinebeat.model.detections import Detections
from kinebeat.model.labels import CONSENSUS
from kinebeat.model.recording import Channel, Recording
from kinebeat.study.content.edit import Content
from kinebeat.study.content.history import new_id
from kinebeat.study.content.settings import (
    ACTIVITIES,
    LEAD,
    LEARNS,
    LIMITS,
    MEASURING,
    PARAMETERS,
    RECORDING,
    RecordingFacts,
    clocks_to,
    only,
)
from kinebeat.study.storage.study_file import Snapshot
from kinebeat.study.views.view import View

_KEPT_SETTINGS = (PARAMETERS, LIMITS, ACTIVITIES, LEARNS, MEASURING)
_KEPT_MARKS = ("transition", "reviewed", "activity", "quality", "episode", "wave")
_USUAL_WORD = re.compile(
    r"e[ckemo]g|lead|ch|channel|(ml)?i{1,3}|av[rlf]|v|mcl|cm|[lr][al]|(acc|accel|gyro?|mag|a)?[xyz]?"
    r"|accelerometer|resp|ppg|pleth|abp|bp|eda|gsr|temp|spo|hr|\d\d?|[-_ ()]"
)
_PLAIN_NAMES = {"ecg": "ECG", "acc": "Acceleration", "other": "Signal"}


def anonymised(snapshot: Snapshot, recording: Recording) -> tuple[Snapshot, Recording]:
    """Sensors are named after their files and channels after devices, so both may get new names."""
    view = View(snapshot.content, snapshot.detections)
    sensors = {sensor.name: f"Accelerometer {i}" for i, sensor in enumerate(recording.sensors, 1)}
    names = distinct_names([_usual_name(channel) for channel in recording.channels])
    channels = tuple(
        replace(channel, name=name, sensor=sensors.get(channel.sensor, ""), file_unit=None)
        for channel, name in zip(recording.channels, names, strict=True)
    )
    leads = {old.name: name for old, name in zip(recording.channels, names, strict=True) if old.kind == "ecg"}
    old = snapshot.content.settings
    settings = only(old, *_KEPT_SETTINGS)
    settings |= RECORDING.to(RecordingFacts(view.duration_s, None, recording.simulated))
    settings |= clocks_to({new: view.clock(name) for name, new in sensors.items()})
    if (lead := LEAD.of(old)) in leads:
        settings |= LEAD.to(leads[lead])
    found = snapshot.detections
    content = replace(_unsigned(snapshot.content), settings=settings)
    events = tuple(replace(event, text="") for event in recording.annotations)
    return (
        Snapshot(new_id(), content, found and _renamed(found, leads)),
        replace(recording, channels=channels, start=None, annotations=events),
    )


def _renamed(found: Detections, leads: dict[str, str]) -> Detections:
    return replace(
        found,
        lead=leads.get(found.lead, ""),
        other_leads=tuple(leads.get(name, "") for name in found.other_leads),
        asked_lead=found.asked_lead and leads.get(found.asked_lead),
    )


def _usual_name(channel: Channel) -> str:
    words = re.findall(r"[^\W\d_]+|\d+|.", channel.name.casefold(), re.DOTALL)
    is_usual = all(map(_USUAL_WORD.fullmatch, words)) and sum(map(str.isdigit, words)) < 2
    return channel.name if is_usual else _PLAIN_NAMES[channel.kind]


def _unsigned(content: Content) -> Content:
    """Reviewers are numbered. Since the newest label stands, each keeps its rank in time."""
    people = [name for name in content.reviewers if name != CONSENSUS]
    names = {name: f"reviewer {number}" for number, name in enumerate(people, 1)} | {CONSENSUS: CONSENSUS}
    kept = [mark for mark in content.marks if mark.kind in _KEPT_MARKS]
    made_at = [np.array([m.made_at for m in kept]), *(labels.made_at for labels in content.beats.values())]
    moments = np.unique(np.concatenate(made_at))
    beats = {
        names[name]: replace(labels, made_at=np.searchsorted(moments, labels.made_at).astype(float))
        for name, labels in content.beats.items()
    }
    marks = tuple(
        replace(m, text="", reviewer=names[m.reviewer], made_at=float(np.searchsorted(moments, m.made_at)))
        for m in kept
    )
    return Content(beats, marks, content.grouping)
