"""The Go and View menus."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QActionGroup

from kinebeat.ui.dialogs.calibration import CalibrationDialog
from kinebeat.ui.lanes.arrangement import OPTIONAL_LANES
from kinebeat.ui.pages import Pages
from kinebeat.ui.review.video_window import PLACES
from kinebeat.ui.shell.review_menus import review_page
from kinebeat.ui.workspace import Workspace

_PAGE = 0.9
_ZOOM = 1.6


def add_go_menu(workspace: Workspace) -> None:
    commands, timeline, playback = workspace.commands, workspace.timeline, workspace.playback
    add = partial(commands.add, "Go")

    def step_frame(by: int) -> None:
        playback.pause()
        timeline.follow(workspace.frames.stepped(workspace.session.view, timeline.cursor_s, by))

    add("play", "Play or Pause", playback.toggle, "Space", "play")
    playback.changed.connect(lambda: commands.set_icon("play", "pause" if playback.is_playing else "play"))
    add("frame_back", "One Frame Back", partial(step_frame, -1), ",", "frame-back")
    add("frame_forward", "One Frame Forward", partial(step_frame, 1), ".", "frame-forward")
    commands.separate("Go")
    add("page_back", "Page Back", partial(timeline.scroll, -_PAGE), ["Left", "PgUp"])
    add("page_forward", "Page Forward", partial(timeline.scroll, _PAGE), ["Right", "PgDown"])
    add("to_start", "To the Start", lambda: timeline.jump(0), "Home")
    add("to_end", "To the End", lambda: timeline.jump(timeline.duration_s), "End")
    commands.separate("Go")


def add_view_menu(workspace: Workspace, pages: Pages) -> None:
    commands, timeline, preferences = workspace.commands, workspace.timeline, workspace.preferences
    add = partial(commands.add, "View")
    add("zoom_in", "Zoom In", lambda: timeline.zoom(timeline.span_s / _ZOOM), ["+", "="], "zoom-in")
    add("zoom_out", "Zoom Out", lambda: timeline.zoom(timeline.span_s * _ZOOM), "-", "zoom-out")
    add("paper_speed", "Back to Paper Speed", lambda: timeline.zoom(review_page(pages).paper_span_s), "Z")
    add("whole", "Whole Recording", lambda: timeline.show(0, timeline.duration_s), "Shift+Z")
    calipers: QAction = add(
        "calipers",
        "Calipers",
        lambda: review_page(pages).canvas.set_measuring(calipers.isChecked()),
        "C",
        "calipers",
    )
    calipers.setCheckable(True)
    commands.separate("View")
    commands.add_submenu("View", "leads", "Leads on Show", "leads")
    filters = commands.add_submenu("View", "filters", "Display Filters", "filter")
    commands.add_switch("filters", "baseline_filter", "Baseline Filter (0.5 Hz)", True)
    filters.addSeparator()
    notches = QActionGroup(filters)
    for hz in (0, 50, 60):
        notch = commands.add(
            "filters",
            f"mains/{hz}",
            f"{hz} Hz Notch" if hz else "No Notch",
            partial(preferences.set, "mains_hz", hz),
        )
        notch.setCheckable(True)
        notch.setChecked(preferences.get("mains_hz", 0) == hz)
        notches.addAction(notch)
    _add_video_places(workspace)
    for name, (text, on) in OPTIONAL_LANES.items():
        commands.add_switch("View", name, text, on)
    commands.separate("View")
    commands.add_switch("View", "clock_time", "Time of Day", True)
    commands.add_switch("View", "dark", "Dark Theme", False)
    presentation = commands.add_switch("View", "presentation", "Presentation Mode", False, "F11")
    presentation.triggered.connect(lambda: fill_screen(workspace))
    add("calibrate", "Calibrate the Screen…", lambda: CalibrationDialog(workspace).open(), needs_study=False)


def _add_video_places(workspace: Workspace) -> None:
    commands, preferences, places = workspace.commands, workspace.preferences, list(PLACES)

    def show_choice() -> None:
        for place in places:
            commands[f"video/{place}"].setChecked(place == preferences.get("video_place", "side"))

    def cycle() -> None:
        following = dict(zip(places, [*places[1:], places[0]], strict=True))
        preferences.set("video_place", following.get(preferences.get("video_place", "side"), "side"))

    commands.add_submenu("View", "video", "Video").aboutToShow.connect(show_choice)
    for place, text in PLACES.items():
        commands.add(
            "video", f"video/{place}", text, partial(preferences.set, "video_place", place)
        ).setCheckable(True)
    commands.add("video", "video_place", "Enlarge or Move the Video", cycle, "F9", "zoom-in")


def fill_screen(workspace: Workspace) -> None:
    """Fill it in presentation mode, and only then."""
    is_presenting = workspace.preferences.get("presentation", False)
    state, full = workspace.window.windowState(), Qt.WindowState.WindowFullScreen
    workspace.window.setWindowState(state | full if is_presenting else state & ~full)
    workspace.notices.say("F11 leaves presentation mode" if is_presenting else "")
