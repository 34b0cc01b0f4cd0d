"""Make a simulated study, its unsaved journal, a data set and a preset, in the present format version.

Run it once for each new version, and never again: `python -m tests.study.released.make_samples`.
"""

import json
import shutil
import tempfile
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from kinebeat.demo.files import write_signals
from kinebeat.demo.subject import simulate
from kinebeat.formats.presets import save_preset
from kinebeat.model.beats import BeatClass
from kinebeat.model.labels import BeatLabels, Grouping, How, LabelFile, Status
from kinebeat.study.content.edit import Change, Edit
from kinebeat.study.edits import beat_edits, mark_edits
from kinebeat.study.edits.wall_clock import wall_clock_settings
from kinebeat.study.exchange.exporting import export
from kinebeat.study.exchange.importing import import_edit
from kinebeat.study.recordings.analysing import detect, parameters_edit
from kinebeat.study.recordings.opening import open_recording, open_study, read_files
from kinebeat.study.storage.study_file import FORMAT_VERSION

STUDY, PRESET, EXPECTED = "simulated.kinebeat.h5", "simulated.toml", "expected.json"
DATASET, EXPECTED_OF_DATASET = "simulated.dataset.h5", "expected.dataset.json"


def described(study):
    """The study as plain values."""
    content, detections = study.view.content, study.view.detections
    values = {
        "beats": {name: _lists(labels) for name, labels in content.beats.items()},
        "grouping": _lists(content.grouping),
        "marks": [asdict(mark) for mark in sorted(content.marks, key=lambda m: (m.time_s, m.made_at))],
        "settings": content.settings,
        "log": [[e.id, e.action, e.reviewer, e.made_at, e.title] for e in study.history.entries],
        "detections": [
            detections.lead,
            len(detections.beats),
            int(np.isfinite(detections.traces.error).sum()),
        ],
    }
    return json.loads(json.dumps(values))


def described_dataset(path):
    """A data set as plain values. Its source is the file itself, wherever that lies."""
    study = open_study(path)
    recording, values = study.media.recording, described(study)
    del values["settings"]["sources"]
    channels = [
        [c.name, c.kind, c.fs, c.unit, c.sensor, len(c.samples), c.read(100, 103).tolist()]
        for c in recording.channels
    ]
    events = [[event.time_s, event.text] for event in recording.annotations]
    return values | {"channels": channels, "events": events, "start": recording.start.isoformat()}


def _lists(table):
    return {name: column.tolist() for name, column in table.columns().items()}


def _label(study, reviewer, row, from_s):
    """One label of every class and kind, given in every way."""
    study.reviewer = reviewer
    for label in BeatClass:
        study.apply(beat_edits.label_beats(study, np.array([row + label]), label))
    study.apply(beat_edits.label_beats(study, np.array([row + 7, row + 8]), BeatClass.N, How.TEMPLATE))
    study.apply(import_edit(study, LabelFile(BeatLabels(np.array([from_s + 15]))), "simulated.atr"))
    for kind in ("beats", "transitions"):
        study.apply(mark_edits.mark_reviewed(study, kind, from_s + 10, from_s + 12))
    transition = replace(
        mark_edits.span_mark("transition", from_s, from_s + 2), name="start", before="sit", after="walk"
    )
    kinds = ("activity", "quality", "episode", "strip", "wave")
    spans = [mark_edits.span_mark(kind, from_s + 3, from_s + 5, name="simulated") for kind in kinds]
    rejected = mark_edits.span_mark("transition", from_s + 9, from_s + 9, status=Status.REJECTED)
    study.apply(mark_edits.put_marks(study, "Mark spans", [transition, rejected, *spans]))
    study.apply(Edit("Split", grouping=Change(Grouping(), Grouping(np.array([from_s]), np.array([7])))))
    study.apply(parameters_edit(study, replace(study.view.parameters, theta=from_s)))
    clock = wall_clock_settings(study.settings, "2025-03-30 01:59:30", "Europe/Berlin")
    study.apply(study.setting_edit("Set the start", clock))
    study.apply(mark_edits.put_note(study, from_s, "Simulated: θ\nand a second line"))
    study.undo()
    study.redo()


def main():
    target = Path(__file__).with_name(f"v{FORMAT_VERSION}")
    target.mkdir()
    with tempfile.TemporaryDirectory() as folder:
        recording = Path(folder, "simulated.edf")
        write_signals(simulate(60), recording)
        study = open_recording(read_files([recording], {}), preset="default")
        study.set_detections(detect(study.view, study.media.recording))
        _label(study, "Simulated A", 0, 2.0)
        study.save()
        _label(study, "Simulated É", 40, 30.0)
        export(study, "dataset", target / DATASET)
        study.close()
        for name in (STUDY, f"{STUDY}.journal"):
            shutil.copyfile(Path(folder, name), target / name)
    save_preset(target / PRESET, study.view.parameters, {"studies": [STUDY]})
    (target / EXPECTED).write_text(json.dumps(described(study)) + "\n")
    (target / EXPECTED_OF_DATASET).write_text(json.dumps(described_dataset(target / DATASET)) + "\n")


if __name__ == "__main__":
    main()
