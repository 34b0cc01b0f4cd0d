"""What a table of labels is about, from the names of its columns and what they hold."""

import re
from collections.abc import Sequence

import numpy as np

from kinebeat.formats.labels.label_columns import TIMES, Columns, Rows, keyword
from kinebeat.formats.labels.wfdb import beat_class
from kinebeat.formats.signals.text.numbers import is_missing, parse_number
from kinebeat.model.arrays import Floats
from kinebeat.model.beats import BeatClass
from kinebeat.model.errors import KinebeatError

BY_ROW = ""
"""In place of a kind: each row's text and length say what it is."""
NO_BEAT_SYMBOLS = frozenset("[!]()tu`'^|~+sT*D=\"@")
_COLUMNS = (
    ("activities", "activity( (name|label|type))?|activities|posture|position|behavior|aktivität"),
    ("episodes", "episode|rhythm( (name|label|type))?|arrhythmia|rhythmus"),
    ("notes", "symptoms?|complaints?|diary|beschwerden"),
    ("transitions", "transition( (name|label|type))?"),
    (
        BY_ROW,
        "(beat |event )?(label|type|class|code|name)|trial "
        "type|event|annotation|category|condition|kind|state",
    ),
    (BY_ROW, "value|marker|description"),
    ("notes", "note|comments?|remarks?|text|entry|bemerkung|notiz"),
)
"""The first that a table has holds its labels."""
_NOT_LABELS = re.compile(
    "status|source|seen by|reviewer|rater|noted "
    "by|subject|patient|participant|record(ing)?|id|unit|lead|date|day"
    "|.*(file|source)|other .*"
)
_OUR_TABLES = {
    "rank": "templates",
    "cause": "unreadable",
    "qt": "intervals",
    "st": "st",
    "threshold": "traces",
}
_BEAT_WORDS = {
    **dict.fromkeys(("normal", "sinus"), BeatClass.N),
    **dict.fromkeys(("pvc", "vpc", "vpb", "veb", "ve"), BeatClass.VES),
    **dict.fromkeys(("pac", "apc", "apb", "sves", "sveb", "sve", "svpb"), BeatClass.AES),
    "fusion": BeatClass.F,
    "paced": BeatClass.P,
}
_FEWEST_DENSE_ROWS, _DENSE_S = 6, 2.0
_FEWEST_EVEN_ROWS = 20
_LONGEST_TRANSITION_S = 60.0


def beat_named(text: str) -> BeatClass | None:
    found = (beat_class(text), beat_class(keyword(text).upper()), _BEAT_WORDS.get(keyword(text)))
    return next((label for label in found if label is not None), None)


def label_column(columns: Columns, rows: Rows, asked: str) -> tuple[str, str]:
    """The column that holds the labels, if any does, and the kind of table that it makes."""
    names, header = list(columns.index), columns.header
    if asked:
        names = [name for name in names if keyword(asked) in (name, keyword(header[columns.index[name]]))]
        if not names:
            raise KinebeatError(f"{columns.path.name}: it has no column '{asked}', only {', '.join(header)}.")
    elif {"from", "to"} & set(names):
        return "", "transitions"
    for kind, pattern in _COLUMNS:
        if name := next((name for name in names if re.fullmatch(pattern, name)), ""):
            return name, kind
    worded = (name for name in names if name not in TIMES and not _NOT_LABELS.fullmatch(name))
    name = names[0] if asked else next((name for name in worded if _has_words(columns, rows, name)), "")
    return name, BY_ROW if name else "transitions"


def holds_beats(texts: Sequence[str]) -> bool:
    return 2 * sum(text in NO_BEAT_SYMBOLS or beat_named(text) is not None for text in texts) >= len(texts)


def refuse_if_no_labels(columns: Columns, start_s: Floats, end_s: Floats, is_bare: bool) -> None:
    """Rows of a series, or the times of beats, must not become ground truth. Bare rows have no text."""
    name, steps_s = columns.path.name, np.diff(np.unique(start_s))
    if ours := next((table for column, table in _OUR_TABLES.items() if column in columns.index), None):
        cause = f"it is a table of {ours}, which holds measurements and no labels"
    elif len(steps_s) >= _FEWEST_DENSE_ROWS - 1 and np.median(steps_s) < _DENSE_S:
        cause = (
            f"its {len(start_s):,} rows lie {np.median(steps_s):.2g} s apart, too close to be transitions. "
            "If they are beats, add a column 'label' or pass --as beats. Open a signal as a recording"
        )
    elif is_bare and len(steps_s) >= _FEWEST_EVEN_ROWS and np.ptp(steps_s) < 0.01 and _has_values(columns):
        cause = f"it has a row every {steps_s[0]:g} s, so it is a series of measurements and no labels"
    elif is_bare and len(start_s) and np.median(end_s - start_s) > _LONGEST_TRANSITION_S:
        cause = (
            "its spans are too long to be transitions. Add a column 'activity' or 'episode' that names them"
        )
    else:
        return
    raise KinebeatError(f"{name}: {cause}. If they really are transitions, pass --as transitions.")


def _has_values(columns: Columns) -> bool:
    return bool(columns.index.keys() - set(TIMES))


def _has_words(columns: Columns, rows: Rows, name: str) -> bool:
    cells = [text for _, row in rows[:200] if not is_missing(text := columns.text(row, name))]
    return 2 * sum(parse_number(cell) is None for cell in cells) > len(cells)
