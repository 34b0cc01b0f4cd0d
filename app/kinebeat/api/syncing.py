"""Sync with no window."""

from pathlib import Path
from typing import Any

from kinebeat.api.arguments import File
from kinebeat.api.studies import load_signals
from kinebeat.model.progress import Progress, part, silent
from kinebeat.study.edits.clocks import streams
from kinebeat.study.motion.sync import Finding, find_sync, sync_edit
from kinebeat.study.recordings.analysing import detect, sensor_clocks
from kinebeat.study.study import Study


def sync(study: File, *, progress: Progress = silent) -> dict[str, Any]:
    """Store each clock that is found with confidence. Returns what `kinebeat sync --json` prints."""
    return {"streams": _synced(Path(study), progress)}


def _synced(path: Path, progress: Progress) -> list[dict[str, Any]]:
    Study.open(path)  # It says what is wrong, before a lock file is made.
    with Study.open(path, "write") as study:
        wanted, findings = streams(study.view), list[Finding]()
        if not wanted:
            return []
        recording = load_signals(study, part(progress, 0, 0.05))
        if not study.view.is_current:
            study.set_detections(detect(study.view, recording, part(progress, 0.05, 0.2)))
        for number, stream in enumerate(wanted):
            step = part(part(progress, 0.2, 0.95), number / len(wanted), (number + 1) / len(wanted))
            findings.append(find_sync(study.view, study.media, stream, findings, step))
        before = sensor_clocks(study.view, recording)
        study.apply(sync_edit(study, findings))
        if before != sensor_clocks(study.view, recording):
            study.set_detections(detect(study.view, recording, part(progress, 0.95, 1)))
    return [
        {
            "name": each.stream.name,
            "kind": each.stream.kind,
            "offset_s": study.view.clock(each.stream.name).offset_s,
            "drift_ppm": study.view.clock(each.stream.name).drift * 1e6,
            "confident": each.confident,
            "confidence": each.match.confidence,
            "against": each.against,
            "reason": each.match.doubt or None,
        }
        for each in findings
    ]
