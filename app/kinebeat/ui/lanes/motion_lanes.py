"""The impact signal, and each sensor's acceleration β and displacement γ."""

from weakref import WeakSet

import numpy as np
from PySide6.QtCore import QPointF, QTimer
from PySide6.QtGui import QColor, QPainter

from kinebeat.model.arrays import Floats
from kinebeat.model.recording import Channel, Sensor
from kinebeat.study.motion.impact import Motion, impact_signal, impact_unit, known_motion, motion_of
from kinebeat.ui.lanes.lane import Lane
from kinebeat.ui.lanes.painting.drawing import TimeScale, beat_series, draw_caption, draw_line, round_ticks
from kinebeat.ui.parts.theme import faded, theme
from kinebeat.ui.workspace import Workspace

_LEAST_BETA_M_S2, _LEAST_GAMMA_CM = 1.0, 2.0
_LONGEST_JOIN_S = 5.0
_asked: WeakSet[Channel] = WeakSet()


def broken_at_gaps(time_s: Floats, values: Floats) -> tuple[Floats, Floats]:
    """A per-beat series whose line does not run across a stretch without beats."""
    after = np.flatnonzero(np.diff(time_s) > _LONGEST_JOIN_S) + 1
    return np.insert(time_s, after, time_s[after - 1]), np.insert(values, after, np.nan)


class _LevelLane(Lane):
    """Lines over a value axis that starts at zero."""

    def paint_lines(
        self, painter: QPainter, x: Floats, lines: list[tuple[Floats, QColor]], least: float, words: list[str]
    ) -> None:
        """The words are the quantity, its unit, and any notes."""
        colours, values = theme(), np.concatenate([y for y, _ in lines])
        if np.isfinite(values).any():
            high = 1.35 * max(float(np.nanmax(values)), least)
            bottom, px_per_unit = self.rect.bottom() - 2, (self.rect.height() - 2) / high
            ticks = round_ticks(0, high, max(int(self.rect.height() / colours.px(11)), 3))
            self.paint_axis(painter, [(bottom - tick * px_per_unit, f"{tick:g}") for tick in ticks])
            words = [words[0], f"up to {np.nanmax(values):.3g} {words[1]}", *words[2:]]
            for y, colour in lines:
                draw_line(painter, x, bottom - y * px_per_unit, colour, len(x) < self.rect.width() / 2)
        else:
            words = [*words, "none here"]
        caption = [(words[0], colours.text), *((word, colours.muted) for word in words[1:])]
        draw_caption(painter, self.rect.topLeft() + QPointF(2, 2), caption)


class ImpactLane(_LevelLane):
    def paint(self, painter: QPainter, scale: TimeScale) -> None:
        impact = impact_signal(self.view)
        series = self.view.reuse(
            "impact_lane", (impact,), lambda: broken_at_gaps(impact.time_s, impact.value)
        )
        x, values, _ = beat_series(scale, *series)
        unit = impact_unit(self.view, self.workspace.session.recording)
        self.paint_lines(painter, x, [(values, theme().accent)], 1e-9, ["Impact", unit])

    def tip_at(self, point: QPointF, scale: TimeScale) -> str:
        return "How much of each beat the beats before it cannot explain. It grows with movement."


class _MotionLane(_LevelLane):
    def __init__(self, workspace: Workspace, sensor: Sensor) -> None:
        super().__init__(workspace)
        self.sensor = sensor

    def paint(self, painter: QPainter, scale: TimeScale) -> None:
        if motion := known_motion(self.view, self.sensor):
            self.paint_motion(painter, scale, motion)
            return
        self.paint_waiting(painter)
        if self.sensor.axes[0] not in _asked:
            _asked.add(self.sensor.axes[0])
            QTimer.singleShot(0, self.workspace, lambda: self._measure())

    def paint_motion(self, painter: QPainter, scale: TimeScale, motion: Motion) -> None:
        raise NotImplementedError

    def words(self, motion: Motion, quantity: str, unit: str) -> list[str]:
        frame = "fixed frame" if motion.kinematics.fixed_frame else "tilt included"
        return [quantity, unit, self.sensor.name, frame]

    def _measure(self) -> None:
        workspace = self.workspace
        if workspace.session.is_open:
            view, recording = self.view, workspace.session.recording
            workspace.jobs.start(
                f"motion/{self.sensor.name}",
                "",
                lambda progress: motion_of(view, recording, self.sensor, progress),
                lambda _: workspace.signals.ready.emit(),
            )


class BetaLane(_MotionLane):
    def paint_motion(self, painter: QPainter, scale: TimeScale, motion: Motion) -> None:
        time_s, beta = motion.drawn(motion.kinematics.beta, scale.start_s, scale.end_s, int(scale.width))
        words = self.words(motion, "Acceleration β", "m/s²")
        self.paint_lines(painter, scale.xs(time_s), [(beta, theme().series[1])], _LEAST_BETA_M_S2, words)


class GammaLane(_MotionLane):
    def paint_motion(self, painter: QPainter, scale: TimeScale, motion: Motion) -> None:
        in_sight, colour = (scale.start_s, scale.end_s, int(scale.width)), theme().series[2]
        time_s, gamma = motion.drawn(motion.kinematics.gamma, *in_sight)
        _, extent = motion.drawn(motion.kinematics.extent, *in_sight)
        lines = [(100 * extent, faded(colour, 0.4)), (100 * gamma, colour)]
        words = self.words(motion, "Displacement γ", "cm")
        self.paint_lines(painter, scale.xs(time_s), lines, _LEAST_GAMMA_CM, words)
