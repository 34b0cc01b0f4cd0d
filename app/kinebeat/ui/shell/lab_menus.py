"""The menu entries for a lab: activities, and several reviewers."""

from functools import partial

from kinebeat.study.views.view import Scope
from kinebeat.ui.dialogs.merge import choose_copy
from kinebeat.ui.dialogs.vocabulary import VocabularyDialog
from kinebeat.ui.pages import Pages
from kinebeat.ui.shell.review_menus import on_review, review_page
from kinebeat.ui.workspace import Workspace

_ACTIVITY_KEYS = [f"{modifier}{digit}" for modifier in ("", "Alt+") for digit in "1234567890"]


def add_activity_menu(workspace: Workspace, pages: Pages) -> None:
    commands = workspace.commands

    def name(index: int | None) -> None:
        review_page(pages).decisions.name_activity("" if index is None else workspace.activities[index])

    def show_names() -> None:
        names = workspace.activities
        for index, action in enumerate(actions):
            action.setVisible(index < len(names))
            action.setText("".join(names[index : index + 1]).replace("&", "&&"))

    commands.separate("Review")
    menu = commands.add_submenu("Review", "activity", "Name the Activity")
    actions = [
        commands.add(
            "activity", f"activity/{index}", "", on_review(pages, partial(lambda i, _: name(i), index)), key
        )
        for index, key in enumerate(_ACTIVITY_KEYS)
    ]
    menu.addSeparator()
    commands.add(
        "activity", "activity/none", "No Activity", on_review(pages, lambda _: name(None)), "Shift+Del"
    )
    commands.add("activity", "vocabulary", "Edit the Activities…", lambda: VocabularyDialog(workspace).open())
    workspace.session.changed.connect(show_names)
    show_names()


def add_reviewers_menu(workspace: Workspace, pages: Pages) -> None:
    commands, session, preferences = workspace.commands, workspace.session, workspace.preferences

    def show_panel(title: str) -> None:
        pages.turn_to("Review")
        review_page(pages).show_panel(title)

    def apply_scope() -> None:
        """It runs before anything is drawn, so that a blind reviewer never glimpses a mark."""
        if session.is_open:
            is_blind = preferences.get("blind", False)
            is_alone = is_blind or preferences.get("own_labels", False)
            session.study.reviewer = preferences.get("reviewer", "")
            session.study.set_scope(Scope(session.study.reviewer if is_alone else None, is_blind))

    def on_preference(name: str) -> None:
        if name in ("reviewer", "own_labels", "blind") and session.is_open:
            apply_scope()
            workspace.timeline.select(None)
            if session.study.view.scope.blind:
                pages.turn_to("Review")
            session.set_scope(session.study.view.scope)

    commands.add_switch("Reviewers", "own_labels", "Show Only My Labels", False)
    commands.add_switch("Reviewers", "blind", "Blind Mode: Hide the Detector's and the Others' Marks", False)
    commands.separate("Reviewers")
    commands.add("Reviewers", "merge", "Merge a Copy of This Study…", partial(choose_copy, workspace))
    commands.add("Reviewers", "agreement", "Agreement and Consensus", partial(show_panel, "Agreement"), "G")
    commands.add("Reviewers", "history", "History", partial(show_panel, "History"), "H")
    session.opened.connect(apply_scope)
    preferences.changed.connect(on_preference)
