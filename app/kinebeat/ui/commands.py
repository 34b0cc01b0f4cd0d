"""Every command, once: its menu entry, its keys and its tooltip."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QLineEdit,
    QMainWindow,
    QMenu,
    QWidget,
)

from kinebeat.ui.parts.icons import icon
from kinebeat.ui.parts.widgets import plain_tip
from kinebeat.ui.state.preferences import Preferences

_TITLES = ("&File", "&Edit", "&Review", "Revie&wers", "&Go", "&View", "&Analysis", "&Help")
_MENUS = {title.replace("&", ""): title for title in _TITLES}


class Commands(QObject):
    """The keys work whichever panel has the focus, text fields aside."""

    def __init__(self, window: QMainWindow, preferences: Preferences) -> None:
        super().__init__(window)
        self.menus: dict[str, QMenu] = {
            name: window.menuBar().addMenu(title) for name, title in _MENUS.items()
        }
        self.submenus: dict[str, QMenu] = {}
        self._window, self._preferences = window, preferences
        self._actions: dict[str, QAction] = {}
        self._need_study: list[QAction] = []
        self._icons: dict[str, str] = {}
        app = QApplication.instance()
        assert isinstance(app, QApplication)
        app.focusChanged.connect(self._watch)

    def __getitem__(self, name: str) -> QAction:
        return self._actions[name]

    def add(
        self,
        menu: str,
        name: str,
        text: str,
        run: Callable[[], object],
        keys: str | Sequence[str] = (),
        icon_name: str = "",
        needs_study: bool = True,
    ) -> QAction:
        action = self._actions[name] = (self.menus | self.submenus)[menu].addAction(text)
        action.setShortcuts([QKeySequence(key) for key in ([keys] if isinstance(keys, str) else keys)])
        shortcut = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(plain_tip(f"{text.rstrip('…')} ({shortcut})" if shortcut else text.rstrip("…")))
        action.triggered.connect(lambda: run())
        if icon_name:
            self.set_icon(name, icon_name)
        if needs_study:
            action.setEnabled(False)
            self._need_study.append(action)
        return action

    def add_switch(
        self, menu: str, name: str, text: str, default: bool, keys: str | Sequence[str] = ()
    ) -> QAction:
        """A tick that is the preference of the same name."""
        action = self.add(
            menu, name, text, lambda: self._preferences.set(name, action.isChecked()), keys, needs_study=False
        )
        action.setCheckable(True)
        action.setChecked(self._preferences.get(name, default))
        return action

    def add_submenu(
        self, menu: str, name: str, text: str, icon_name: str = "", needs_study: bool = True
    ) -> QMenu:
        """A menu within a menu. Commands are added to it by its name."""
        self.submenus[name] = QMenu(text, self._window)
        self.add(menu, name, text, lambda: None, icon_name=icon_name, needs_study=needs_study).setMenu(
            self.submenus[name]
        )
        return self.submenus[name]

    def lend_keys(self, window: QWidget) -> None:
        """Let the keys work in another window too."""
        window.addActions([action for action in self._actions.values() if action.shortcuts()])

    def separate(self, menu: str) -> None:
        self.menus[menu].addSeparator()

    def set_icon(self, name: str, icon_name: str) -> None:
        self._icons[name] = icon_name
        self[name].setIcon(icon(icon_name))
        self[name].setIconVisibleInMenu(False)

    def restyle(self) -> None:
        for name, icon_name in self._icons.items():
            self.set_icon(name, icon_name)

    def set_study_open(self, is_open: bool) -> None:
        for action in self._need_study:
            action.setEnabled(is_open)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Enter ends the typing in a field and decides nothing.

        A number field lets letters and undo through, and gives the keys back after a click on its arrows.
        """
        if isinstance(watched, QAbstractSpinBox) and event.type() == QEvent.Type.MouseButtonRelease:
            self._window.setFocus()
        if not isinstance(event, QKeyEvent) or not isinstance(watched, QWidget):
            return False
        ends_typing = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Escape)
        if event.type() == QEvent.Type.ShortcutOverride:
            is_command = isinstance(watched, QAbstractSpinBox) and (
                event.text().isalpha() or event.key() in (Qt.Key.Key_Space, Qt.Key.Key_Z, Qt.Key.Key_Y)
            )
            if ends_typing or is_command:
                event.setAccepted(ends_typing)
                return True
        elif event.type() == QEvent.Type.KeyPress and ends_typing:
            if watched.property("keeps_enter") and event.key() != Qt.Key.Key_Escape:
                return False
            watched.clearFocus()
            self._window.setFocus()
            return True
        return False

    def _watch(self, old: QWidget | None, new: QWidget | None) -> None:
        is_field = isinstance(new, QLineEdit | QAbstractSpinBox) or (
            isinstance(new, QComboBox) and new.isEditable()
        )
        if new is not None and is_field and new.window() is self._window:
            new.installEventFilter(self)
        # Buttons and plots take no focus, so the window does: a click on them ends the typing.
        self._window.setFocusPolicy(Qt.FocusPolicy.ClickFocus if is_field else Qt.FocusPolicy.NoFocus)
