"""The detector's settings beyond θ, α and L."""

from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtWidgets import QComboBox

from kinebeat.analysis.transitions.joined_rule import THETA
from kinebeat.model.events import CUES
from kinebeat.model.parameters import MAX_WEIGHT, Parameters, choices
from kinebeat.study.recordings.analysing import parameters_edit
from kinebeat.ui.dialogs.dialog import Dialog, form
from kinebeat.ui.parts.widgets import choice, label, number, tick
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
_WEIGHTS = ("Weight of the PCA error", "Weight of the noise", "Weight of the QRS", "Weight of the heart rate")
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
        self.weights = [number(0, MAX_WEIGHT, 0.1, 2, lambda _: None) for _ in CUES]
        for field, weight in zip(self.weights, parameters.weights, strict=True):
            field.setValue(weight)
            field.setToolTip("For the joined rule: how much this cue counts. The shipped weight is 1")
        self._enable(None)
        captions: dict[str, Any] = {_FIELDS[name][0]: field for name, field in self.choices.items()}
        captions |= dict(zip(_WEIGHTS, self.weights, strict=True))
        note = label("The recording is analysed again. Every label stays.", "muted")
        self.fill(form(captions), self.fixed, note, verb="Apply", act=self._apply)

    def _enable(self, _: object) -> None:
        for widget in (*(self.choices[name] for name in _PAPER_ONLY), self.fixed):
            widget.setEnabled(self.choices["rule"].currentData() == "paper")
        for field in self.weights:
            field.setEnabled(self.choices["rule"].currentData() == "joined")

    def _apply(self) -> None:
        view = self._session.view
        changes: dict[str, Any] = {name: field.currentData() for name, field in self.choices.items()}
        changes["fixed_threshold"] = self.fixed.isChecked() and self.fixed.isEnabled()
        if changes["fixed_threshold"] != view.parameters.fixed_threshold:
            changes["theta"] = self._matching_theta(changes["fixed_threshold"])
        if "joined" in {changes["rule"]} - {view.parameters.rule}:
            changes["theta"] = THETA
        parameters = replace(view.parameters, **changes)
        parameters = parameters.weighed(parameters.theta, [round(field.value(), 2) for field in self.weights])
        self._session.apply(parameters_edit(self._session.study, parameters, "Change the detector's options"))

    def _matching_theta(self, fixed: bool) -> float:
        """A θ to start from, since its unit changes: the usual height of the threshold, or the paper's."""
        view = self._session.view
        heights = view.active_parameters.theta * view.detections.traces.reference
        heights = heights[heights > 0]
        return float(f"{np.median(heights):.3g}") if fixed and len(heights) else Parameters().theta
