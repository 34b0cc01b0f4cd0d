"""The Help menu."""

from functools import partial

from kinebeat.ui.dialogs.about import AboutDialog
from kinebeat.ui.dialogs.keys import KeysDialog
from kinebeat.ui.dialogs.manual import ManualDialog
from kinebeat.ui.shell.tour import Tour
from kinebeat.ui.workspace import Workspace


def add_help_menu(workspace: Workspace, tour: Tour) -> None:
    add = partial(workspace.commands.add, "Help", needs_study=False)
    add("manual", "Manual", lambda: ManualDialog(workspace).show(), "F1")
    add("keys", "Keys", lambda: KeysDialog(workspace).show(), "?")
    add("tour", "Tour of the Demo", tour.start)
    add("about", "About Kinebeat", lambda: AboutDialog(workspace.window).open())
