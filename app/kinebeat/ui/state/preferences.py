"""What is remembered between launches. None of it belongs to a study."""

import json
from contextlib import suppress
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Signal

from kinebeat.model.folders import user_folder

Value = TypeVar("Value")


class Preferences(QObject):
    """Plain JSON values by name. Losing them costs nothing, so no failure here is reported."""

    changed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._values: dict[str, Any] = {}
        with suppress(OSError, ValueError, TypeError):
            self._values = dict(json.loads((user_folder("config") / "preferences.json").read_text("utf-8")))

    def get(self, name: str, default: Value) -> Value:
        """The stored value, if it is of the default's type."""
        value = self._values.get(name)
        return value if isinstance(value, type(default)) else default

    def set(self, name: str, value: Any) -> None:
        if self._values.get(name) != value:
            self._values[name] = value
            with suppress(OSError):
                (user_folder("config") / "preferences.json").write_text(json.dumps(self._values), "utf-8")
            self.changed.emit(name)
