"""Labels from an ELAN document. A tier's name says what it holds; most hold activities."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import numpy as np

from kinebeat.formats.labels.elan.writer import CLOCK_PROPERTY, POINT_MS
from kinebeat.formats.labels.label_text import UNREVIEWED_BEATS, coded_state, from_line, gathered, named
from kinebeat.formats.labels.wfdb import beat_class
from kinebeat.formats.signals.text.code_pages import foreign_code_page_line, mend_stray_bytes
from kinebeat.model.errors import KinebeatError
from kinebeat.model.labels import LabelFile, Mark, MarkKind

_TIER_NAMES: dict[MarkKind, str] = {
    "transition": r"transition",
    "episode": r"^episodes( \d+)?$",
    "note": r"(?<![a-z])(note|comment|remark)",
    "activity": r"activit|posture|behaviou?r",
}
_BEAT_TIER = r"(?i)beats?( \d+)?"
_OTHER_ENCODING = re.compile(rb"""[^>]{0,100}encoding=["'](?!utf-8)""", re.IGNORECASE)
_MAX_BYTES = 2**28
_CHUNK_BYTES = 2**16
_Span = tuple[int, int]


def read(path: Path) -> LabelFile:
    """A tier that depends on another only describes or divides it, and is read if its name says more."""
    root = _document(path)
    spans = _spans_ms(path, root)
    beats, marks, passed_over, has_states = [], [], [], False
    unreviewed = list[tuple[float, float]]()
    for tier in root.iterfind("TIER"):
        name, annotations = tier.get("TIER_ID", ""), list(_annotations(path, tier, spans))
        kind = next((kind for kind, word in _TIER_NAMES.items() if re.search(word, name.lower())), None)
        if name.startswith(UNREVIEWED_BEATS):
            unreviewed += [(start_ms / 1000, end_ms / 1000) for (start_ms, end_ms), _ in annotations]
        elif re.fullmatch(_BEAT_TIER, name):
            for (start_ms, _), text in annotations:
                if (label := beat_class(text)) is None:
                    raise KinebeatError(
                        f"{path.name}: '{text[:40]}' at {start_ms / 1000:g} s is no beat class."
                    )
                beats.append((start_ms / 1000, label))
        elif kind or not tier.get("PARENT_REF"):
            marks += [_mark(kind, text or name, span) for span, text in annotations]
            has_states |= bool(annotations) and kind in (None, "activity")
        elif annotations:
            passed_over.append(name)
    is_ours = any(each.get("NAME") == CLOCK_PROPERTY for each in root.iterfind("HEADER/PROPERTY"))
    warning = f"{path.name}: these tiers depend on others, and are left out: {', '.join(passed_over)}."
    return gathered(
        beats,
        marks,
        unreviewed,
        videos={} if is_ours else _videos(path, root),
        implies_transitions=has_states and not is_ours,
        warnings=(warning,) if passed_over else (),
    )


def _mark(kind: MarkKind | None, text: str, span: _Span) -> Mark:
    start_s, end_s = span[0] / 1000, span[1] / 1000
    if kind is None:
        return coded_state(text, start_s, end_s)
    if kind != "activity" and span[1] - span[0] == POINT_MS:
        end_s = start_s
    written = from_line(text, start_s, end_s) if kind in ("transition", "episode") else None
    return written or named(kind, text, start_s, end_s)


def _document(path: Path) -> Element:
    """Entities can only be declared in a document type, so refusing that rules out every kind of them."""

    def refuse(*_: object) -> None:
        raise KinebeatError(f"{path.name}: it declares a document type, which no ELAN file does.")

    if path.stat().st_size > _MAX_BYTES:
        raise KinebeatError(f"{path.name}: it is larger than the limit of {_MAX_BYTES >> 20} MB.")
    data, builder = path.read_bytes(), TreeBuilder()
    # An editor that saves in another encoding leaves the declaration as it was.
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, b"<\0", b"\0<"))
    if not is_wide and not _OTHER_ENCODING.match(data):
        text = data.decode(errors="surrogateescape")
        data = data if foreign_code_page_line(text) else mend_stray_bytes(text).encode()
    parser = expat.ParserCreate("UTF-16" if is_wide else None)
    parser.StartDoctypeDeclHandler, parser.CharacterDataHandler = refuse, builder.data
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    try:
        for first in range(len(data) - len(data.lstrip()), len(data), _CHUNK_BYTES):
            parser.Parse(data[first : first + _CHUNK_BYTES])
        parser.Parse(b"", True)
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise KinebeatError(f"{path.name}: its XML cannot be read ({error}).") from error
    root = builder.close()
    if root.tag != "ANNOTATION_DOCUMENT":
        raise KinebeatError(f"{path.name}: it is XML, but not an ELAN document.")
    if any(each.get("TIME_UNITS", "milliseconds") != "milliseconds" for each in root.iterfind("HEADER")):
        raise KinebeatError(f"{path.name}: its times are not in milliseconds.")
    return root


def _spans_ms(path: Path, root: Element) -> dict[str | None, _Span]:
    """By annotation. Slots with no time are spread evenly between their neighbours."""
    slots = root.findall("TIME_ORDER/TIME_SLOT")
    timed = {i: _whole(path, text) for i, slot in enumerate(slots) if (text := slot.get("TIME_VALUE"))}
    times_ms = np.interp(range(len(slots)), list(timed), list(timed.values())) if timed else ()
    at = {slot.get("TIME_SLOT_ID"): round(time_ms) for slot, time_ms in zip(slots, times_ms, strict=False)}
    spans = {}
    for each in root.iterfind("TIER/ANNOTATION/ALIGNABLE_ANNOTATION"):
        start_ms, end_ms = at.get(each.get("TIME_SLOT_REF1")), at.get(each.get("TIME_SLOT_REF2"))
        if start_ms is not None and end_ms is not None and start_ms <= end_ms:
            spans[each.get("ANNOTATION_ID")] = (start_ms, end_ms)
    parents = {
        each.get("ANNOTATION_ID"): each.get("ANNOTATION_REF")
        for each in root.iterfind("TIER/ANNOTATION/REF_ANNOTATION")
    }
    for _ in root.iterfind("TIER"):
        placed = {
            own: spans[parent] for own, parent in parents.items() if parent in spans and own not in spans
        }
        if not placed:
            break
        spans |= placed
    return spans


def _annotations(path: Path, tier: Element, spans: dict[str | None, _Span]) -> Iterator[tuple[_Span, str]]:
    for each in tier.iterfind("ANNOTATION/*"):
        if (name := each.get("ANNOTATION_ID")) not in spans:
            raise KinebeatError(f"{path.name}: the annotation {name} lacks its times, or runs backwards.")
        yield spans[name], each.findtext("ANNOTATION_VALUE", "").strip()


def _videos(path: Path, root: Element) -> dict[str, float]:
    return {
        unquote(link.get("MEDIA_URL", "")): _whole(path, link.get("TIME_ORIGIN") or "0") / 1000
        for link in root.iterfind("HEADER/MEDIA_DESCRIPTOR")
    }


def _whole(path: Path, text: str) -> int:
    if not re.fullmatch(r"\s*-?[0-9]{1,12}\s*", text):
        raise KinebeatError(f"{path.name}: '{text[:40]}' is not a time in milliseconds.")
    return int(text)
