"""Found against false over θ, and F1 over α and L. Both are on all the labels, so neither is held out."""

import numpy as np
import pyqtgraph as pg

from kinebeat.tuning.result import TuningResult
from kinebeat.ui.parts.plots import Plot
from kinebeat.ui.parts.theme import faded, theme
from kinebeat.ui.parts.widgets import plain_tip
from kinebeat.ui.workspace import Workspace

_IN_SAMPLE = "It is scored on all the labels, so it looks better than the held-out figures above."
_TOO_FEW = "It is drawn once there are enough labels to search."
_LABELS_APART = 0.22
"""The least distance between two written values of θ, as a share of the plot's size."""
_OPACITIES = (0.05, 0.9)
_DARK_CELL = 0.7


class CurvePlot(Plot):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Threshold θ", "False marks", "Found (%)", _TOO_FEW)
        self.setToolTip(
            plain_tip(
                "Labelled transitions found against false marks. Each dot is one θ, at the best α and L. "
                + _IN_SAMPLE
            )
        )

    def show_result(self, result: TuningResult) -> None:
        self.clear()
        if not (curve := result.curve):
            return
        found, before = 100 * curve.found, result.before.score
        self.numbers = {"theta": curve.theta, "found": curve.found, "false": curve.false}
        self.line(curve.false, found, width=1.5)
        self.points(curve.false, found, size=4)
        self.points([before.false], [100 * (before.sensitivity or 0)], "Before", "transition", 11, "s")
        if result.improved:
            best = curve.theta == result.parameters.theta
            self.points(curve.false[best], found[best], "New", "good", 13)
        widest = max(curve.false.max(), before.false, 1)
        written = [np.full(2, np.inf)]
        for theta, place in zip(
            curve.theta[::-1], np.c_[curve.false / widest, curve.found][::-1], strict=True
        ):
            if np.hypot(*(place - written).T).min() > _LABELS_APART:
                written.append(place)
                self.text(place[0] * widest, 100 * place[1], f"θ {theta:g}", "muted", (-0.05, 0))
        self.item.setRange(xRange=(0, 1.2 * widest), yRange=(-8, 103), padding=0.04)


class HeatPlot(Plot):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Score F1 (%)", "Components L", "Memory α", _TOO_FEW)
        self.setToolTip(plain_tip(f"Each cell has its own best θ; the new values are framed. {_IN_SAMPLE}"))

    def show_result(self, result: TuningResult) -> None:
        self.clear()
        if not (heat := result.heat_map):
            return
        y, x = (index.ravel() for index in np.indices(heat.f1.shape))
        f1 = heat.f1.ravel()
        self.numbers = {
            "alpha": np.take(heat.alphas, y),
            "components": np.take(heat.components, x),
            "f1": f1,
        }
        opacity = np.interp(f1, (min(f1.min(), f1.max() - 0.1), f1.max()), _OPACITIES)
        self.add(
            lambda: pg.BarGraphItem(
                x=x,
                y=y,
                width=1,
                height=1,
                pen=theme().panel,
                brushes=[faded(theme().accent, o) for o in opacity],
            )
        )
        for column, line, value, depth in zip(x.tolist(), y.tolist(), f1, opacity, strict=True):
            self.text(column, line, f"{100 * value:.0f}", "on_accent" if depth > _DARK_CELL else "text")
        if result.improved:
            new = result.parameters
            left, low = heat.components.index(new.components) - 0.5, heat.alphas.index(new.alpha) - 0.5
            self.line(
                left + np.array([0, 1, 1, 0, 0]), low + np.array([0, 0, 1, 1, 0]), colour="text", width=2.5
            )
        self.set_ticks("bottom", list(enumerate(map(str, heat.components))))
        self.set_ticks("left", list(enumerate(map("{:g}".format, heat.alphas))))
        self.item.setRange(xRange=(-0.5, x.max() + 0.5), yRange=(-0.5, y.max() + 0.5), padding=0.01)
