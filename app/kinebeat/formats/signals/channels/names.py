"""What a channel's name says about its kind."""

import re

from kinebeat.model.recording import ChannelKind

_ECG = re.compile(r"e[ck]g|ele[ck]tro[ck]ardio|экг|心电|心電")
_LEAD = re.compile(
    r"(lead|ld|mod|ableitung|derivation)?"
    r"((ml|d|l)?(i|ii|iii)|av[rlf]|m?v([1-9]r?)?|v[xyz]|(mcl|ml|cm|cs|cc|cb)[1-6]|mcl|d[1-3]"
    r"|(ll|la|v[1-6x]?)(ra|la|rl)|es|as|ai)(ref)?"
    r"|lead([0-9]+|[a-z])?"
)
_ACCELERATION = re.compile(r"\b(free|lin|raw|user)?(acc|acl|accel\w*|acce|beschleunigung)[xyz]?\b|\b[xyz]acc")
_AXIS = re.compile(r"(axis|a)?[xyz](axis)?")
_DERIVED = re.compile(
    r"\b(hr|hrv|rr|rri|ibi|bpm|rate|quality|status|off|leadoff|loff|resp\w*|edr|peaks?|beats?|labels?"
    r"|flags?|markers?|events?|annotations?|imp|impedance|time|timestamp|confidence|noise|gain"
    r"|mag|magnitude|norm|total|svm?|vm|enmo|temp\w*)\b"
)
_OTHER = re.compile(
    r"\b(e[emo]g|eda|gsr|scl|scr|ppg|pleth\w*|bvp|pulse|spo|sao|abp|art|bp|nibp|cvp|pap|icp|co|pressure"
    r"|gyro?\w*|magn\w*|quat\w*|mat|euler|roll|pitch|yaw|batt\w*|trig\w*|sync|light|lux|sound|snore|pcg"
    r"|\w*flow|thor\w*|abd\w*|chin|leg|button|mark|evt|position|activity|steps|counter|index|seq|nseq|id|class"
    r"|year|month|day|hour|minute|second|utc|latitude|longitude)\b"
)
_MARKER = re.compile(r"\b(events?|evt|mark(er)?s?|trig(ger)?s?|button|btn|ereignis)\b")
_EEG_SITE = re.compile(r"((fp|af|fc|cp|po|tp|ft|[fcptoam])([0-9]{1,2}|z)){1,2}(ref)?")
_AXIS_WORDS = {"x", "y", "z", "axis", "cal", "uncal", "vertical", "lateral", "sagittal"}
_PLAIN_SENSOR_WORDS = {
    "a",
    "acc",
    "acl",
    "acce",
    "accel",
    "acceleration",
    "accelerometer",
    "column",
    "channel",
}


def kind_by_name(name: str) -> ChannelKind | None:
    """The kind that the name states, or None for a name that says nothing, such as "CH1" or "X"."""
    words = " ".join(_words(re.sub(r"\(.*?\)|\[.*?\]", " ", name) or name)).casefold()
    joined = words.replace(" ", "")
    if _ECG.search(words) or _ECG.search(name.casefold()):
        return "other" if _DERIVED.search(words) else "ecg"
    if _ACCELERATION.search(words):
        return "other" if _DERIVED.search(words) else "acc"
    if _LEAD.fullmatch(joined):
        return "ecg"
    if _OTHER.search(words) or _DERIVED.search(words.replace("noise", "")):
        return "other"
    return None


def is_marker(name: str) -> bool:
    """Whether the name is that of a channel of button presses or trigger codes."""
    return bool(_MARKER.search(" ".join(_words(name)).casefold()))


def is_axis(name: str) -> bool:
    """Whether the name is a bare axis, which may be an accelerometer's or a Frank lead."""
    return bool(_AXIS.fullmatch("".join(_words(name)).casefold()))


def is_eeg_site(name: str) -> bool:
    """Whether the name is a scalp position. Recorders also number their inputs so: "A2", "C1"."""
    return bool(_EEG_SITE.fullmatch("".join(_words(name)).casefold()))


def sensor_name(name: str) -> str:
    """An axis's name less the axis: "Chest Acc" for "Chest_Acc_X", and "" where that leaves no name."""
    if re.fullmatch(r".* \d+", name) and kind_by_name(name) is None:
        return ""
    words = [word for word in re.split(r"[\W_]+", name) if word]
    kept = [word for word in words if word.casefold() not in _AXIS_WORDS]
    if kept == words:
        joined = " ".join(words)
        axis = r"(?i)(?<=acc)[xyz]|(?<=accel)[xyz]|\b[xyz](?=acc)|[xyz](?=\d*$)"
        kept = re.sub(axis if re.search(axis, joined) else r"\d+$", "", joined, count=1).split()
    return "" if all(word.casefold() in _PLAIN_SENSOR_WORDS for word in kept) else " ".join(kept)


def _words(name: str) -> list[str]:
    """Split at signs, at digits, and where a capital follows two small letters."""
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name))
