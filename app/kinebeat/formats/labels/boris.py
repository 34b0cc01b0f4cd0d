"""Events exported from BORIS, tabular or aggregated. States are activities, and points transitions."""

from dataclasses import replace

from kinebeat.formats.labels.label_columns import BadRowError, Columns, Rows, heading, keyword
from kinebeat.formats.labels.label_text import coded_state, gathered, transition_named
from kinebeat.formats.signals.text.numbers import is_missing, parse_number
from kinebeat.model.errors import KinebeatError
from kinebeat.model.labels import LabelFile, Mark

COLUMNS = frozenset(("subject", "behavior"))
_NOBODY = ("", "no focal subject")
_MEDIA_COLUMNS = ("media file name", "media file path", "media file")


def read(above: Rows, columns: Columns, rows: Rows) -> LabelFile:
    name = columns.path.name
    if len(observations := {columns.text(cells, "observation id") for _, cells in rows} - {""}) > 1:
        raise KinebeatError(f"{name}: it holds {len(observations)} observations. Export them one to a file.")
    subjects = sorted({_subject(columns, cells) for _, cells in rows} - {""})
    warning = f"{name}: it holds the events of several subjects ({', '.join(subjects)}), and all are taken."
    return gathered(
        (),
        _marks(columns, rows, len(subjects) > 1),
        videos=_video(above, columns, rows[0][1] if rows else []),
        implies_transitions=True,
        warnings=(warning,) if len(subjects) > 1 else (),
    )


def _marks(columns: Columns, rows: Rows, name_subjects: bool) -> list[Mark]:
    """In a tabular export a state is two rows, its start and its stop."""
    marks, begun = [], dict[tuple[str, str], tuple[int, float, list[str]]]()
    for line, cells in rows:
        with columns.row(line, cells):
            _, start_s, end_s = columns.times_s(cells)
            key = subject, behaviour = _subject(columns, cells), _behaviour(columns, cells)
            event = keyword(columns.text(cells, "behavior type") or columns.text(cells, "status"))
            comments = _texts(columns, cells, "comment")
            if event == "start":
                if begun.setdefault(key, (line, start_s, comments))[0] != line:
                    raise BadRowError(f"'{behaviour[:40]}' starts again before it has stopped")
                continue
            if event == "stop":
                if key not in begun or begun[key][1] > end_s:
                    raise BadRowError(f"'{behaviour[:40]}' stops before it has started")
                _, start_s, earlier = begun.pop(key)
                comments = earlier + comments
            elif event not in ("state", "point", ""):
                raise BadRowError(f"the type '{event[:40]}' is not START, STOP, STATE or POINT")
            mark = (coded_state if end_s > start_s else transition_named)(behaviour, start_s, end_s)
            texts = [subject * name_subjects, mark.text, *comments]
            marks.append(replace(mark, text="; ".join(filter(None, texts))))
    for (_, behaviour), (line, _, _) in begun.items():
        with columns.row(line, []):
            raise BadRowError(f"'{behaviour[:40]}' starts and never stops")
    return marks


def _subject(columns: Columns, cells: list[str]) -> str:
    subject = columns.text(cells, "subject")
    return "" if keyword(subject) in _NOBODY else subject


def _behaviour(columns: Columns, cells: list[str]) -> str:
    """With its modifiers, as in "lying left"."""
    if not (behaviour := columns.text(cells, "behavior")):
        raise BadRowError("it names no behavior")
    return " ".join([behaviour, *_texts(columns, cells, "modifier")])


def _texts(columns: Columns, cells: list[str], prefix: str) -> list[str]:
    texts = (columns.text(cells, name) for name in columns.index if name.startswith(prefix))
    return [text for text in texts if not is_missing(text)]


def _video(above: Rows, columns: Columns, first: list[str]) -> dict[str, float]:
    """BORIS adds an observation's time offset to the video's time."""
    stated = [row[1] for _, row in above if len(row) > 1 and heading(row[0])[0] == "time offset"]
    offset_s = parse_number(stated[0] if stated else columns.text(first, "time offset"), columns.decimal)
    videos = (columns.text(first, name) for name in _MEDIA_COLUMNS)
    return {video: -(offset_s or 0.0) for video in videos if not is_missing(video)}
