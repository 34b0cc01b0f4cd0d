"""Text that is not UTF-8. No file names its code page, so what is made of it is checked or owned up to."""

import re

_STRAY_BYTES = re.compile(r"[\udc80-\udcff]+")
_STRAY_WORD = re.compile(r"[a-zA-Z]*(?:[\udc80-\udcff]+[a-zA-Z]*)+")
_NOT_WESTERN = re.compile(
    rb"[\x80-\xff]{4}|[\xc0-\xff]{3}|[\x81\x8d\x8f\x90\x9d]|(?<![a-z\x80-\xff])[\xc0-\xff]{2}(?![a-z\x80-\xff])"
    rb"|[a-z][\xa1\xa3\xa5\xaf\xb1\xb6\xb9\xbc\xbe\xbf\x9f]|[\xa3\xaf\xb3\xb9\xbe][a-z]|[a-rt-z]\xb3",
    re.IGNORECASE,
)
"""Runs of accents, and signs in the middle of words, which is what other alphabets look like in cp1252."""
_KNOWN_WORDS = {"cp1251": "экг|мк?в\\b|время", "cp932": "心電|時[間刻]", "gbk": "心电|时间"}


def mend_stray_bytes(text: str) -> str:
    """Read the bytes that were not UTF-8 as Western European, the commonest code page."""
    return _STRAY_BYTES.sub(lambda run: _as_stored(run[0]).decode("cp1252", "replace"), text)


def mend_heading(text: str) -> tuple[str, bool]:
    """The start of a recording, in a code page that makes a heading of it if one does; and whether
    to doubt it."""
    if foreign_code_page_line(text) is None:
        return mend_stray_bytes(text), False
    for code_page, words in _KNOWN_WORDS.items():
        if re.search(words, (decoded := _as_stored(text).decode(code_page, "replace"))[:10_000].casefold()):
            return decoded, False
    return mend_stray_bytes(text), True


def foreign_code_page_line(text: str) -> int | None:
    """The first line with bytes that are not UTF-8, and that no Western text has."""
    if not _STRAY_BYTES.search(text):
        return None
    for number, line in enumerate(text.split("\n"), 1):
        if _STRAY_BYTES.search(line) and _NOT_WESTERN.search(_as_stored(line)):
            return number
    return None


def code_page_doubt(text: str) -> str | None:
    """Czech and Turkish letters pass for Western ones, so only their writer can tell."""
    words = (
        (mend_stray_bytes(word) for word in _STRAY_WORD.findall(text)) if _STRAY_BYTES.search(text) else ()
    )
    if word := next((word for word in words if re.search("[À-ÿœ]", word)), None):
        return (
            f"it is not UTF-8, and was read as Western European. If '{word}' is misspelt, save it as UTF-8."
        )
    return None


def _as_stored(text: str) -> bytes:
    return text.encode(errors="surrogateescape")
