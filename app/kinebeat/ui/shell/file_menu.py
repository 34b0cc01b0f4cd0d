"""The File menu."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from kinebeat.formats.cache import cache_size_bytes, clear_cache
from kinebeat.formats.labels.label_files import LABEL_ENDINGS
from kinebeat.ui.dialogs.export import ExportDialog
from kinebeat.ui.dialogs.import_labels import import_labels
from kinebeat.ui.dialogs.streams import StreamsDialog
from kinebeat.ui.dialogs.wall_clock import WallClockDialog
from kinebeat.ui.shell.demo import Demo
from kinebeat.ui.shell.opener import Opener
from kinebeat.ui.workspace import Workspace


def add_file_menu(workspace: Workspace, opener: Opener, demo: Demo) -> None:
    commands = workspace.commands
    add = partial(commands.add, "File")

    def list_recent() -> None:
        recent.clear()
        for path in opener.recent:
            recent.addAction(path.name.replace("&", "&&"), partial(opener.open, [path]))
        if recent.isEmpty():
            recent.addAction("None yet").setEnabled(False)

    def choose_labels() -> None:
        kinds = f"Label files (*{' *'.join(LABEL_ENDINGS)});;All files (*)"
        name, _ = QFileDialog.getOpenFileName(workspace.window, "Import labels", workspace.folder, kinds)
        if name:
            import_labels(workspace, Path(name))

    def empty_cache() -> None:
        def clear(_: object) -> int:
            size_bytes = cache_size_bytes()
            clear_cache()
            return size_bytes - cache_size_bytes()

        workspace.jobs.start(
            "cache", "", clear, lambda n: workspace.notices.say(f"Cleared {n / 1e6:,.0f} MB of cache")
        )

    add("open", "Open…", opener.choose, "Ctrl+O", "open", needs_study=False)
    add("open_folder", "Open a Folder…", opener.choose_folder, "Ctrl+Shift+O", needs_study=False)
    add("worklist", "Worklist", opener.show_worklist, "Ctrl+L", needs_study=False)
    add("next_recording", "Next Unsigned Recording", opener.open_next, "F8", needs_study=False)
    recent = commands.add_submenu("File", "recent", "Open Recent", needs_study=False)
    recent.aboutToShow.connect(list_recent)
    add("demo", "Open the Demo", demo.open, needs_study=False)
    add("reset_demo", "Reset the Demo…", demo.ask_to_reset, needs_study=False)
    commands.separate("File")
    add("attach", "Add Accelerometer or Video…", partial(opener.choose, attach=True))
    add("sync", "Sync Accelerometers and Videos", workspace.sync, icon_name="sync")
    add("offsets", "Streams and Offsets…", lambda: StreamsDialog(workspace, opener).show())
    add("wall_clock", "Start Time and Time Zone…", lambda: WallClockDialog(workspace).open())
    commands.separate("File")
    add("import", "Import Labels…", choose_labels, "Ctrl+I")
    add("export", "Export…", lambda: ExportDialog(workspace).open(), "Ctrl+E")
    commands.separate("File")
    add("save", "Save", workspace.session.save, "Ctrl+S")
    add("save_as", "Save As…", opener.save_as, "Ctrl+Shift+S")
    add("close", "Close", opener.close, "Ctrl+W")
    commands.separate("File")
    add("clear_cache", "Clear the Cache", empty_cache, needs_study=False)
    add("quit", "Quit", workspace.window.close, "Ctrl+Q", needs_study=False)
