"""What was understood of a label file, in words, for the window and the command alike."""

from collections import Counter

from kinebeat.model.beats import BeatClass
from kinebeat.model.clock import format_elapsed
from kinebeat.model.events import TransitionKind
from kinebeat.model.labels import LabelFile, Mark, Status
from kinebeat.study.exchange.importing import decided, import_edit
from kinebeat.study.rhythm.episodes import KINDS
from kinebeat.study.study import Study
from kinebeat.study.views.view import View

_SHOWN = 5


def holdings(labels: LabelFile) -> str:
    """Such as "2,273 beats, 1 episode"."""
    labels = decided(labels)
    counts = {"beat": len(labels.beats)} | Counter(mark.kind for mark in labels.marks)
    return ", ".join(counted(count, kind) for kind, count in counts.items() if count) or "no labels"


def overwritten(study: Study, labels: LabelFile) -> list[str]:
    """A sentence on the reviewer's own labels that the file's would take the place of, if there are any."""
    edit = import_edit(study, labels, "")
    old = LabelFile(edit.beats[study.reviewer].old, edit.marks.old if edit.marks else ())
    text = f"It replaces {holdings(old)} that {study.reviewer} has labelled already."
    return [text] * bool(len(old.beats) or old.marks)


def counted(count: int, kind: str) -> str:
    return f"{count:,} {kind if count == 1 else kind.replace('y', 'ie') + 's'}"


def first_labels(view: View, labels: LabelFile) -> list[tuple[str, str, str, str]]:
    """The elapsed time, the time of day, the kind and the text of the first few."""
    labels = decided(labels)
    beats = labels.beats.take(slice(_SHOWN))
    rows = [
        (at_s, at_s, "beat", BeatClass(label).name)
        for at_s, label in zip(beats.time_s, beats.label, strict=True)
    ]
    rows += [(mark.start_s, mark.end_s, mark.kind, _text(mark)) for mark in labels.marks]
    return [
        (
            format_elapsed(start_s, 2) + f" to {format_elapsed(end_s, 2)}" * bool(end_s > start_s),
            view.when(start_s) if view.start else "",
            kind,
            text,
        )
        for start_s, end_s, kind, text in sorted(rows)[:_SHOWN]
    ]


def how_read(labels: LabelFile) -> list[str]:
    if (reading := labels.reading) is None:
        return []
    times = "the time of day" if reading.times == "clock" else "elapsed time"
    lines = [f"'{reading.time_column}' was read as {times}."]
    lines += [f"'{reading.label_column}' gave the labels."] * bool(reading.label_column)
    return lines + [f"Columns not used: {', '.join(labels.unused_columns)}."] * bool(labels.unused_columns)


def _text(mark: Mark) -> str:
    name = KINDS[mark.name].title if mark.kind == "episode" else mark.name * (mark.kind == "activity")
    if mark.kind == "transition":
        name = f"{mark.before} → {mark.after}" if mark.before or mark.after else ""
        name = name or TransitionKind.named(mark.name).title * bool(mark.name)
    return "; ".join(filter(None, (name, mark.text[:80], "rejected" * (mark.status == Status.REJECTED))))
