"""The many names of rhythms: WFDB's, a clinician's and our own."""

import re

from kinebeat.formats.labels.label_text import span_of
from kinebeat.model.labels import RHYTHM_NOTE, Mark

_SUSTAINED_S = 30.0
_EPISODES = {
    "af": "af|afib|a fib|paf|(paroxysmal )?atrial fibrillation|vhf|vorhofflimmern",
    "vt_vf": "(possible )?vt vf|vfl?|vfib|ventricular (fibrillation|flutter)",
    "vt": "vt|v ?tach|ventricular tachycardia",
    "nsvt": "nsvt|non ?sustained vt",
    "sustained_vt": "sustained vt",
    "idioventricular": "a?ivr|idioventricular( rhythm)?",
    "svt": "p?svt|svta|(supraventricular|atrial) tachy(cardia|arrhythmia)",
    "pause": "pause|asys|asystole|sinus (pause|arrest)",
    "bigeminy": "(ventricular )?bigeminy",
    "trigeminy": "(ventricular )?trigeminy",
    "atrial_bigeminy": "atrial bigeminy",
    "bradycardia": "(sinus )?brady(cardia)?",
    "tachycardia": "(sinus )?tachy(cardia)?",
}
_SHORT_CODES = {"b": "bigeminy", "t": "trigeminy", "ab": "atrial_bigeminy"}
"""They mean a rhythm only where nothing else can be meant."""
_NORMAL = re.compile("n|n?sr|normal|(normal )?sinus( rhythm)?|(non?|not) ?af(ib)?")
_OTHERS = {
    "afl": "Atrial flutter",
    "bii": "Second-degree block",
    "hgea": "High-grade ventricular ectopy",
    "j": "Junctional rhythm",
    "nod": "Junctional rhythm",
    "noise": "Noise",
    "p": "Paced rhythm",
    "pm": "Paced rhythm",
    "prex": "Pre-excitation",
    "sbr": "Sinus bradycardia",
    "ver": "Ventricular escape rhythm",
}


def episode_key(text: str, length_s: float) -> str | None:
    """The kind of episode that a name plainly stands for."""
    key = next((key for key, names in _EPISODES.items() if re.fullmatch(names, _plain(text))), None)
    return ("sustained_vt" if length_s >= _SUSTAINED_S else "nsvt") if key == "vt" else key


def is_rhythm(text: str) -> bool:
    return text.startswith("(") or bool(episode_key(text, 0)) or _plain(text) in ("afl", "atrial flutter")


def is_normal(text: str) -> bool:
    return bool(_NORMAL.fullmatch(_plain(text)))


def rhythm_mark(text: str, start_s: float, end_s: float) -> Mark | None:
    """An episode; a note for a rhythm that has no kind of episode; nothing for sinus rhythm."""
    if is_normal(text):
        return None
    if key := episode_key(text, end_s - start_s) or _SHORT_CODES.get(_plain(text)):
        return span_of("episode", start_s, end_s, name=key)
    return span_of("note", start_s, end_s, name=RHYTHM_NOTE, text=_OTHERS.get(_plain(text), text.lstrip("(")))


def _plain(text: str) -> str:
    return re.sub(r"[\W_]+", " ", text.casefold()).strip()
