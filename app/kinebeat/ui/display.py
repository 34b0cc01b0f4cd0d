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
    plugin = Path(QLibraryInfo.path(QLibraryInfo.LibraryPath.PluginsPath), "platforms", "libqxcb.so")
    try:
        ctypes.CDLL(str(plugin))
    except OSError as error:
        library = Path(str(error).partition(":")[0]).name
        raise KinebeatError(
            f"The window needs a system library that is missing ({library}). Install the package that "
            f"holds it; on Debian or Ubuntu, try 'sudo apt install {_debian_package(library)}'."
        ) from error
    if not _x_server_answers():
        raise KinebeatError(
            f"The display '{os.environ.get('DISPLAY', '')}' does not answer. Run this from a desktop, "
            "or see 'kinebeat --help' for the commands that need no display."
        )


def _debian_package(library: str) -> str:
    """By Debian's custom, libxcb-cursor.so.0 is in libxcb-cursor0, and libX11.so.6 in libx11-6."""
    name, _, version = library.lower().partition(".so.")
    return f"{name}-{version}" if name[-1].isdigit() else name + version


def _x_server_answers() -> bool:
    """The connection is left open: a bare X server restarts when its last client goes, and refuses Qt."""
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    return not xcb.xcb_connection_has_error(connection)
