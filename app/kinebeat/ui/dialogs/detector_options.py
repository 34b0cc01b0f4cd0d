"""The detector's settings beyond θ, α and L."""

from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtWidgets import QComboBox

from kinebeat.model.parameters import Parameters, choices
from kinebeat.study.recordings.analysing import parameters_edit
from kinebeat.ui.dialogs.dialog import Dialog, form
from kinebeat.ui.parts.widgets import choice, label, tick
from kinebeat.ui.workspace import Workspace

_FIELDS = {
    "beat_detector": (
        "Beat detector",
        "How beats are found: by a network, by thresholds, or by QRS templates",
    ),
    "classifier": ("AES and VES", "How beats are classed"),
    "rule": ("Transition rule", "How the error is turned into transitions"),
    "error_form": ("Error form", "For the paper's rule: it squares the residual; its sequel uses the norm"),
    "window": ("Threshold window", "For the paper's rule: where the 15 beats that set the threshold lie"),
}
_PAPER_ONLY = ("error_form", "window")


class DetectorOptions(Dialog):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.window, "Detector options")
        self._session = workspace.session
        parameters = self._session.view.parameters
        self.choices: dict[str, QComboBox] = {}
        for name, (_, tip) in _FIELDS.items():
            titles = choices(name)
            self.choices[name] = choice({title: value for value, title in titles.items()}, self._enable, tip)
            self.choices[name].setCurrentText(titles[getattr(parameters, name)])
        self.fixed = tick("Fixed threshold: θ is in the error's own unit", parameters.fixed_threshold)
        self._enable(None)
        captions = {_FIELDS[name][0]: field for name, field in self.choices.items()}
        note = label("The recording is analysed again. Every label stays.", "muted")
        self.fill(form(captions), self.fixed, note, verb="Apply", act=self._apply)

    def _enable(self, _: object) -> None:
        for widget in (*(self.choices[name] for name in _PAPER_ONLY), self.fixed):
            widget.setEnabled(self.choices["rule"].currentData() == "paper")

    def _apply(self) -> None:
        view = self._session.view
        changes: dict[str, Any] = {name: field.currentData() for name, field in self.choices.items()}
        changes["fixed_threshold"] = self.fixed.isChecked() and self.fixed.isEnabled()
        if changes["fixed_threshold"] != view.parameters.fixed_threshold:
            changes["theta"] = self._matching_theta(changes["fixed_threshold"])
        parameters = replace(view.parameters, **changes)
        self._session.apply(parameters_edit(self._session.study, parameters, "Change the detector's options"))

    def _matching_theta(self, fixed: bool) -> float:
        """A θ to start from, since its unit changes: the usual height of the threshold, or the paper's."""
        view = self._session.view
        heights = view.active_parameters.theta * view.detections.traces.reference
        heights = heights[heights > 0]
        return float(f"{np.median(heights):.3g}") if fixed and len(heights) else Parameters().theta
