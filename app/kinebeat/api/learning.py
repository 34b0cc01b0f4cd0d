"""Scoring and tuning, for scripts."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from kinebeat.api.analysing import adjustment
from kinebeat.api.arguments import File, Files, as_paths
from kinebeat.api.notices import notify
from kinebeat.api.studies import load_signals, read_studies
from kinebeat.formats.presets import save_preset
from kinebeat.model.errors import KinebeatError
from kinebeat.model.parameters import Parameters
from kinebeat.model.progress import Progress, part, silent
from kinebeat.study.study import Study
from kinebeat.study.views.view import Scope
from kinebeat.tuning import evaluation
from kinebeat.tuning.names import distinct_names


def evaluate(studies: Files, *, reviewer: str | None = None, template_labels: bool = True) -> dict[str, Any]:
    """Score the studies' detections against their labels. Returns what `kinebeat evaluate --json` prints."""
    opened = read_studies(as_paths(studies), Scope(reviewer, template_labels=template_labels))
    for study in opened:
        if not study.view.analysed:
            raise KinebeatError(f"{study.path.name}: it has not been analysed, so there is nothing to score.")
    each = [
        {"study": name} | evaluation.evaluate([study.view]).as_json()
        for name, study in zip(_names(opened), opened, strict=True)
    ]
    return evaluation.evaluate([study.view for study in opened]).as_json() | {"studies": each}


def tune(
    studies: Files,
    output: File | None = None,
    *,
    preset: File | Parameters | None = None,
    sensitivity: float | None = None,
    free_error_form: bool = True,
    reviewer: str | None = None,
    template_labels: bool = True,
    progress: Progress = silent,
) -> dict[str, Any]:
    """Search θ, α and L against the labels. Returns what `kinebeat tune --json` prints.

    It starts from `preset`, or else from the first study's parameters, and changes no study.
    With `output`, the result is saved there as a preset.
    """
    from kinebeat.tuning import search
    from kinebeat.tuning.cases import Case
    from kinebeat.tuning.goal import Goal

    goal, adjust = Goal(sensitivity), adjustment(preset)
    if output is not None:
        _require_preset_path(Path(output))
    opened = read_studies(as_paths(studies), Scope(reviewer, template_labels=template_labels))
    start = adjust(opened[0].view.parameters)
    if any(adjust(study.view.parameters) != start for study in opened):
        notify([f"The studies' parameters differ. Tuning starts from those of {opened[0].path.name}."])
    cases = [
        Case(name, study.view, load_signals(study, part(progress, 0, 0.02)))
        for name, study in zip(_names(opened), opened, strict=True)
    ]
    result = search.tune(cases, start, goal, free_error_form, part(progress, 0.02, 1))
    if output is not None:
        save_preset(Path(output), result.parameters, result.evidence())
    return result.as_json()


def _require_preset_path(path: Path) -> None:
    if path.suffix.lower() != ".toml":
        raise KinebeatError(f"{path.name}: a preset's name must end in .toml.")
    if not path.parent.is_dir():
        raise KinebeatError(f"{path}: its folder does not exist.")


def _names(studies: Sequence[Study]) -> list[str]:
    return distinct_names([study.path for study in studies])
