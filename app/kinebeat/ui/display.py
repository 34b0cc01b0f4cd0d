"""Saying what is missing where Qt would abort: a display, or a system library."""

import ctypes
import os
import sys
from pathlib import Path

from PySide6.QtCore import QLibraryInfo

from kinebeat.model.errors import KinebeatError


def require_display() -> None:
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    if (
        sys.platform != "linux"
        or platform not in ("", "xcb")
        or (os.environ.get("WAYLAND_DISPLAY") and not platform)
    ):
        return
    advice = "Start it from a desktop session, or use the commands that `kinebeat --help` lists."
    if not os.environ.get("DISPLAY"):
        raise KinebeatError(f"There is no display to open the window on. {advice}")
    plugin = Path(QLibraryInfo.path(QLibraryInfo.LibraryPath.PluginsPath), "platforms", "libqxcb.so")
    try:
        ctypes.CDLL(str(plugin))
    except OSError as error:
        raise KinebeatError(
            f"The window needs a system library that is missing ({str(error).partition(':')[0]}). Install "
            "the package that holds it; on Debian or Ubuntu, `python3 packaging/run.py demo` does so."
        ) from error
    if not _x_server_answers():
        raise KinebeatError(f"The display {os.environ['DISPLAY']} does not answer. {advice}")


def _x_server_answers() -> bool:
    """The connection is left open: a bare X server restarts when its last client goes, and refuses Qt."""
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    return not xcb.xcb_connection_has_error(connection)
