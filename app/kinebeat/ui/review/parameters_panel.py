"""The transition detector's θ, α and L."""

import math
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout, QWidget

from kinebeat.formats.presets import known_presets, load_preset, readable_presets
from kinebeat.model.parameters import MAX_ALPHA, MAX_COMPONENTS, Parameters
from kinebeat.study.content.edit import Edit
from kinebeat.study.recordings.analysing import parameters_edit
from kinebeat.ui.parts.theme import theme
from kinebeat.ui.parts.widgets import (
    action_button,
    choice,
    label,
    number,
    plain_tip,
    row,
    set_choices,
    set_quietly,
    slider,
    stack,
)
from kinebeat.ui.workspace import Workspace

_SLIDER_THETAS = (0.5, 20.0)
_SLIDER_STEPS = 200
_CUSTOM = "custom"
_TIPS = {
    "Threshold θ": "Raising it gives fewer transitions, with fewer false ones and more missed.",
    "Memory α": "Raising it makes the detector remember more past beats, so it adapts more slowly.",
    "Components L": "Raising it lets the detector explain more of each beat, so the error falls.",
}


class ParametersPanel(QFrame):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._presets: dict[str, Parameters] = {}
        self._preset_stamps: dict[str, int] = {}
        self.preset = choice({}, self._use_preset, "A named set of detector settings")
        self.preset.setSizeAdjustPolicy(self.preset.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.theta = number(0.001, 1e6, 0.1, 3, lambda value: self._set(theta=value))
        self.theta.setStepType(self.theta.StepType.AdaptiveDecimalStepType)
        self.alpha = number(0.05, MAX_ALPHA, 0.05, 2, lambda value: self._set(alpha=round(value, 2)))
        self.components = number(1, MAX_COMPONENTS, 1, 0, lambda value: self._set(components=int(value)))
        self.slider = slider(0, _SLIDER_STEPS)
        self.slider.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.slider.valueChanged.connect(self._slide)
        self.slider.sliderReleased.connect(self._slide)
        self._fine: list[QWidget] = []
        """What presentation mode leaves out, to make room for the video."""
        grid = QGridLayout()
        grid.setSpacing(3)
        for line, ((name, tip), field) in enumerate(
            zip(_TIPS.items(), (self.theta, self.alpha, self.components), strict=True)
        ):
            grid.addWidget(caption := label(name), line, 0, 1, 1 if line == 0 else 2)
            grid.addWidget(field, line, 2)
            self._fine += [caption, field] if line else []
            for widget in (caption, field):
                widget.setToolTip(plain_tip(tip))
        self.slider.setToolTip(self.theta.toolTip())
        grid.addWidget(self.slider, 0, 1)
        grid.setColumnStretch(1, 1)
        self.tune = action_button(workspace.commands["tune"], "Tune")
        options = action_button(workspace.commands["detector_options"], "More…")
        self.setLayout(
            stack(grid, row((self.preset, 1), options, self.tune, spacing=3), margin=10, spacing=4)
        )

    def refresh(self) -> None:
        parameters = self._workspace.session.view.parameters
        for field, value in (
            (self.theta, parameters.theta),
            (self.alpha, parameters.alpha),
            (self.components, parameters.components),
        ):
            set_quietly(field, value)
            field.setFixedWidth(theme().px(84))
        for widget in self._fine:
            widget.setVisible(not self._workspace.preferences.get("presentation", False))
        if not self.slider.isSliderDown():
            low, high = _SLIDER_THETAS
            set_quietly(
                self.slider, round(_SLIDER_STEPS * math.log(parameters.theta / low) / math.log(high / low))
            )
        self.slider.setEnabled(not parameters.fixed_threshold)
        self._read_presets()
        name = next((name for name, preset in self._presets.items() if preset == parameters), _CUSTOM)
        set_choices(self.preset, dict.fromkeys([*self._preset_stamps, name]), name)

    def _read_presets(self) -> None:
        stamps = {name: path.lstat().st_mtime_ns for name, path in known_presets().items()}
        if stamps != self._preset_stamps:
            self._preset_stamps = stamps
            # One that cannot be read stays on offer, and says what is wrong with it when it is chosen.
            self._presets = {name: preset.parameters for name, preset in readable_presets().items()}

    def _edit(self, **changes: Any) -> Edit:
        study = self._workspace.session.study
        return parameters_edit(study, replace(study.view.parameters, **changes))

    def _set(self, **changes: Any) -> None:
        self._workspace.session.apply(self._edit(**changes))

    def _slide(self) -> None:
        """While the slider is held the marks follow it; letting go is the one edit."""
        low, high = _SLIDER_THETAS
        edit = self._edit(theta=round(low * (high / low) ** (self.slider.value() / _SLIDER_STEPS), 2))
        if self.slider.isSliderDown():
            self._workspace.session.preview(edit)
        else:
            self._workspace.session.apply(edit)

    def _use_preset(self, name: str) -> None:
        if name != _CUSTOM:
            session = self._workspace.session
            session.apply(parameters_edit(session.study, load_preset(name), f"Use the preset {name}"))
