"""The video, at the cursor."""

import numpy as np
from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QShowEvent
from PySide6.QtWidgets import QFrame, QSizePolicy, QWidget

from kinebeat.ui.parts.widgets import choice, icon_button, label, plain_tip, row, set_choices, stack
from kinebeat.ui.workspace import Workspace


class Screen(QWidget):
    """A picture fitted to the widget, or a notice in its place."""

    def __init__(self) -> None:
        super().__init__()
        self.image, self.notice = QImage(), ""
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(120, 90)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    @property
    def picture_rect(self) -> QRect:
        fitted = QRect(
            self.rect().topLeft(), self.image.size().scaled(self.size(), Qt.AspectRatioMode.KeepAspectRatio)
        )
        return fitted.translated((self.width() - fitted.width()) // 2, (self.height() - fitted.height()) // 2)

    def show_image(self, image: QImage, notice: str = "") -> None:
        self.image, self.notice = image, notice
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(320, 180)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor("#11151a"))
            if self.image.isNull():
                painter.setPen(QColor("#b5bec9"))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.rect().adjusted(12, 0, -12, 0), flags, self.notice)
            else:
                painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
                painter.drawImage(self.picture_rect, self.image)


class VideoPanel(QFrame):
    """It shows the videos that cover the cursor, two at most. The frame keys step through the chosen one."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, commands = workspace, workspace.commands
        self._asked: dict[str, int] = {}
        self.screen_view, self.second_view, self.frame_text = Screen(), Screen(), label(role="muted")
        self.second_view.hide()
        self.camera = choice({}, self._choose, "The video to show, or to go to")
        self.camera.setSizeAdjustPolicy(self.camera.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        buttons = [
            icon_button(commands[name]) for name in ("frame_back", "frame_forward", "video_place", "sync")
        ]
        self.frame_text.setContentsMargins(2, 0, 6, 0)
        controls = row(*buttons[:2], (self.frame_text, 1), (self.camera, 9), *buttons[2:], spacing=2)
        controls.setContentsMargins(6, 1, 6, 1)
        self.setLayout(stack((row(self.screen_view, self.second_view, spacing=2), 1), controls, spacing=0))
        workspace.frames.loaded.connect(self._on_loaded)
        workspace.frames.decoded.connect(self._on_decoded)
        workspace.timeline.cursor_moved.connect(self.refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._on_loaded()

    def refresh(self) -> None:
        if not self.isVisible() or not self._workspace.session.is_open:
            return
        workspace = self._workspace
        wanted = workspace.frames.covering(workspace.session.view, workspace.timeline.cursor_s)
        asked, self._asked = self._asked, wanted
        self.camera.setVisible(len(workspace.frames.videos) > 1)
        self.second_view.setVisible(len(wanted) > 1)
        if not wanted:
            self.screen_view.show_image(QImage(), self._absence())
            self.frame_text.clear()
            self._name_nearest()
        for name, index in wanted.items():
            if asked.get(name) != index or list(asked) != list(wanted):
                workspace.frames.request(name, index)

    def _name_nearest(self) -> None:
        workspace, frames = self._workspace, self._workspace.frames
        if frames.videos:
            set_choices(
                self.camera,
                frames.videos,
                frames.nearest(workspace.session.view, workspace.timeline.cursor_s),
            )

    def _absence(self) -> str:
        workspace = self._workspace
        if not workspace.frames.videos:
            return (
                "Opening the video…" if "videos" in workspace.jobs.running else "The video cannot be shown."
            )
        name = workspace.frames.nearest(workspace.session.view, workspace.timeline.cursor_s)
        ends = workspace.session.view.clock(name).to_ecg(
            np.array([0, workspace.frames.videos[name].duration_s])
        )
        return f"No video here.\n{name} covers {' to '.join(workspace.time_text(end) for end in ends)}."

    def _choose(self, name: str) -> None:
        """A video that does not cover the cursor brings the cursor to its start."""
        workspace, frames = self._workspace, self._workspace.frames
        frames.preferred, clock = name, workspace.session.view.clock(name)
        if frames.videos[name].index_at(clock.to_stream(workspace.timeline.cursor_s)) is None:
            workspace.timeline.jump(clock.offset_s)
        self._asked = {}
        self.refresh()

    def _on_loaded(self) -> None:
        self._asked = {}
        self.refresh()

    def _on_decoded(self, name: str, index: int, image: QImage) -> None:
        if name in self._asked and self.isVisible():
            workspace, videos = self._workspace, self._workspace.frames.videos
            screen = (self.screen_view, self.second_view)[list(self._asked).index(name)]
            screen.show_image(image, "This frame cannot be decoded.")
            screen.setToolTip(plain_tip(name))
            if name == workspace.frames.nearest(workspace.session.view, workspace.timeline.cursor_s):
                total = "" if len(videos) > 1 else f" of {len(videos[name].times_s):,}"
                self.frame_text.setText(f"Frame {index + 1:,}{total}")
                set_choices(self.camera, videos, name)
