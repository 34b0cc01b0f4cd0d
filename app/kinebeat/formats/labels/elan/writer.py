"""Labels as an ELAN document: a tier to each kind, on the ECG's clock, linked to the videos."""

import mimetypes
import os
import re
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from kinebeat.formats.labels.label_text import UNREVIEWED_BEATS, as_line, unreviewed_spans
from kinebeat.model.beats import BeatClass
from kinebeat.model.labels import LabelFile

POINT_MS = 40
"""ELAN has no annotations without a length, so one of just this length stands for the moment at its start."""
CLOCK_PROPERTY = "kinebeat.clock"
"""It says that the times are the ECG's, and not a video's."""

_TIERS = {"transition": "transitions", "activity": "activities", "episode": "episodes", "note": "notes"}
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_DOCUMENT = {
    "AUTHOR": "",
    "FORMAT": "3.0",
    "VERSION": "3.0",
    "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "xsi:noNamespaceSchemaLocation": "http://www.mpi.nl/tools/elan/EAFv3.0.xsd",
}
_TYPE = "label"
_Annotation = tuple[int, int, str]


def write(labels: LabelFile, path: Path) -> None:
    root = Element(
        "ANNOTATION_DOCUMENT", _DOCUMENT, DATE=datetime.now().astimezone().isoformat("T", "seconds")
    )
    header = SubElement(root, "HEADER", MEDIA_FILE="", TIME_UNITS="milliseconds")
    for video, origin_s in labels.videos.items():
        _link(header, Path(video), origin_s, path.absolute().parent)
    order, tiers = SubElement(root, "TIME_ORDER"), _tiers(labels)
    slots, count = list[tuple[int, str]](), 0
    for name, annotations in tiers.items():
        tier = SubElement(root, "TIER", LINGUISTIC_TYPE_REF=_TYPE, TIER_ID=name)
        for start_ms, end_ms, text in annotations:
            count += 1
            first, last = f"ts{2 * count - 1}", f"ts{2 * count}"
            slots += [(start_ms, first), (end_ms, last)]
            ids = {"ANNOTATION_ID": f"a{count}", "TIME_SLOT_REF1": first, "TIME_SLOT_REF2": last}
            aligned = SubElement(SubElement(tier, "ANNOTATION"), "ALIGNABLE_ANNOTATION", ids)
            SubElement(aligned, "ANNOTATION_VALUE").text = _NOT_XML.sub(" ", text)
    for time_ms, slot in sorted(slots):
        SubElement(order, "TIME_SLOT", TIME_SLOT_ID=slot, TIME_VALUE=str(time_ms))
    SubElement(header, "PROPERTY", NAME=CLOCK_PROPERTY).text = "ecg"
    SubElement(header, "PROPERTY", NAME="lastUsedAnnotationId").text = str(count)
    SubElement(
        root, "LINGUISTIC_TYPE", GRAPHIC_REFERENCES="false", LINGUISTIC_TYPE_ID=_TYPE, TIME_ALIGNABLE="true"
    )
    indent(root)
    ElementTree(root).write(path, "UTF-8", xml_declaration=True)


def _link(header: Element, video: Path, origin_s: float, folder: Path) -> None:
    """ELAN reads these addresses as plain paths, with no percent signs for spaces."""
    link = SubElement(header, "MEDIA_DESCRIPTOR", TIME_ORIGIN=str(round(origin_s * 1000)))
    link.set("MEDIA_URL", f"file:///{video.as_posix().lstrip('/')}")
    link.set("MIME_TYPE", mimetypes.guess_type(video.name)[0] or "video/*")
    with suppress(ValueError):  # It is on another drive.
        relative = Path(os.path.relpath(video, folder)).as_posix()
        link.set("RELATIVE_MEDIA_URL", relative if relative.startswith("../") else f"./{relative}")


def _tiers(labels: LabelFile) -> dict[str, list[_Annotation]]:
    """A tier's annotations may not overlap, so those that would go on to "episodes 2" and so on."""
    beats = zip(labels.beats.time_s.tolist(), labels.beats.label.tolist(), strict=True)
    rows = [("beats", _ms(at_s), _ms(at_s) + POINT_MS, BeatClass(label).name) for at_s, label in beats]
    rows += [(UNREVIEWED_BEATS, _ms(a), _ms(b), UNREVIEWED_BEATS) for a, b in unreviewed_spans(labels.beats)]
    for mark in sorted(labels.marks, key=lambda mark: mark.start_s):
        start_ms, end_ms = _ms(mark.start_s), _ms(mark.end_s)
        implied_end_ms = start_ms if end_ms - start_ms == POINT_MS else end_ms
        line = as_line(mark, start_ms / 1000, implied_end_ms / 1000)
        text = {"activity": mark.name, "note": mark.text}.get(mark.kind, line)
        rows.append((_TIERS[mark.kind], start_ms, end_ms if end_ms > start_ms else start_ms + POINT_MS, text))
    tiers: dict[str, list[_Annotation]] = {}
    for kind, start_ms, end_ms, text in rows:
        name, number = kind, 1
        while name in tiers and tiers[name][-1][1] > start_ms:
            name = f"{kind} {(number := number + 1)}"
        tiers.setdefault(name, []).append((start_ms, end_ms, text))
    return tiers


def _ms(time_s: float) -> int:
    return max(round(time_s * 1000), 0)
