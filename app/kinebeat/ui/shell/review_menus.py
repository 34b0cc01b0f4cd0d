"""The Edit, Review and Analysis menus."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from kinebeat.formats.presets import load_preset
from kinebeat.model.beats import BeatClass
from kinebeat.study.recordings.analysing import parameters_edit
from kinebeat.study.rhythm.episodes import EXTREMES, KINDS
from kinebeat.ui.dialogs.detector_options import DetectorOptions
from kinebeat.ui.pages import Pages
from kinebeat.ui.review.page import ReviewPage
from kinebeat.ui.templates.learning import add_learning_switch
from kinebeat.ui.workspace import Workspace

_CLASSES = {
    BeatClass.N: ("Label Normal", ["N"]),
    BeatClass.AES: ("Label AES (Atrial)", ["A"]),
    BeatClass.VES: ("Label VES (Ventricular)", ["V"]),
    BeatClass.F: ("Label Fusion", ["F"]),
    BeatClass.P: ("Label Paced", ["P"]),
    BeatClass.Q: ("Label Unknown", ["Q"]),
    BeatClass.X: ("Label Not a Beat", ["Del", "Backspace"]),
}


def review_page(pages: Pages) -> ReviewPage:
    page = pages["Review"]
    assert isinstance(page, ReviewPage)
    return page


def on_review(pages: Pages, act: Callable[[ReviewPage], object]) -> Callable[[], object]:
    """For what acts on the lanes: from another page, the first press only brings the lanes into sight."""
    return lambda: act(review_page(pages)) if pages.title == "Review" else pages.turn_to("Review")


def on_strip(pages: Pages, act: Callable[[ReviewPage], object]) -> Callable[[], object]:
    """For what works just as well in a strip that another page shows."""
    elsewhere = on_review(pages, act)
    return lambda: act(review_page(pages)) if review_page(pages).workspace.strip_px else elsewhere()


def add_review_menus(workspace: Workspace, pages: Pages) -> None:
    commands, session = workspace.commands, workspace.session

    def label(beat_class: BeatClass) -> None:
        pages.current.label(beat_class)

    def use_preset_file() -> None:
        name, _ = QFileDialog.getOpenFileName(
            workspace.window, "Use a preset", workspace.folder, "Presets (*.toml)"
        )
        if name:
            session.apply(
                parameters_edit(session.study, load_preset(name), f"Use the preset {Path(name).stem}")
            )

    commands.add("Edit", "undo", "Undo", session.undo, "Ctrl+Z", "undo")
    commands.add("Edit", "redo", "Redo", session.redo, ["Ctrl+Shift+Z", "Ctrl+Y"], "redo")

    add = partial(commands.add, "Review")
    add("next", "Next Item", lambda: pages.current.step(1), "J", "down")
    add("previous", "Previous Item", lambda: pages.current.step(-1), "K", "up")
    add("next_queue", "Next Queue", on_review(pages, lambda page: page.next_queue()), "L")
    commands.separate("Review")
    add("confirm", "Confirm", lambda: pages.current.confirm(), ["Enter", "Return"])
    add("reject", "Reject", lambda: pages.current.reject(), "X")
    commands.separate("Review")
    for beat_class, (text, keys) in _CLASSES.items():
        add(f"label/{beat_class.name}", text, partial(label, beat_class), keys)
    commands.separate("Review")
    add(
        "add_beat",
        "Add a Missed Beat at the Cursor",
        on_strip(pages, lambda page: page.decisions.add_beat()),
        "B",
    )
    add(
        "add_transition",
        "Add a Missed Transition at the Cursor",
        on_review(pages, lambda page: page.decisions.add_transition()),
        "T",
    )
    add(
        "next_kind",
        "Change the Kind of Transition",
        on_review(pages, lambda page: page.item.next_kind()),
        "W",
    )
    commands.add_submenu("Review", "add_episode", "Add the Selected Span as an Episode")
    for name, kind in KINDS.items():
        if name not in EXTREMES:
            act = on_review(pages, partial(lambda name, page: page.decisions.add_episode(name), name))
            commands.add("add_episode", f"add_episode/{name}", kind.title, act)
    add("note", "Write a Note", on_review(pages, lambda page: page.item.note.setFocus()), "M")
    add("strip", "Add This Strip to the Report", on_strip(pages, lambda p: p.decisions.add_strip()), "S")
    commands.separate("Review")
    add(
        "mark_reviewed",
        "Mark the Selected or Visible Span Reviewed",
        on_review(pages, lambda page: page.decisions.mark_reviewed()),
        "R",
    )
    add(
        "unmark_reviewed",
        "Mark It Not Reviewed",
        on_review(pages, lambda page: page.decisions.unmark_reviewed()),
        "Shift+R",
    )
    add(
        "unreadable",
        "Mark the Selected Span Unreadable",
        on_review(pages, lambda p: p.decisions.mark_quality(False)),
        "U",
    )
    add("readable", "Mark It Readable", on_review(pages, lambda p: p.decisions.mark_quality(True)), "Shift+U")

    add = partial(commands.add, "Analysis")
    add("analyse", "Analyse Again", partial(session.analyse, afresh=True), "F5")
    add("detector_options", "Detector Options…", lambda: DetectorOptions(workspace).open())
    add("preset_file", "Use a Preset File…", use_preset_file)
    add("tune", "Tune the Detector on the Labels", workspace.tune)
    add_learning_switch(workspace)
