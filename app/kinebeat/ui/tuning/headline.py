"""Before and after, with the verdict and what it rests on."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout

from kinebeat.model.parameters import Parameters
from kinebeat.tuning.result import Estimate, TuningResult
from kinebeat.tuning.score import percent
from kinebeat.ui.parts.widgets import button, label, plain_tip, row, stack

_COLUMNS = {
    "": "",
    "F1": "One figure for missed transitions and false marks: 100% is neither",
    "95% interval": "From resampling the people, studies or blocks of time",
    "True": "Labelled transitions that are found",
    "Missed": "Labelled transitions that are not found",
    "False": "Marks that were rejected, or have no label in a reviewed span",
    "Threshold θ": "Raising it gives fewer transitions",
    "Memory α": "Raising it makes the detector adapt more slowly",
    "Components L": "Raising it lets the detector explain more of each beat",
    "Form": "The form of the error, in the paper's rule",
}


class Headline(QFrame):
    def __init__(self, apply: Callable[[], object], save: Callable[[], object]) -> None:
        super().__init__()
        self.verdict, self.notes = label(role="title", wrap=True), label(role="muted", wrap=True)
        self.apply = button("Apply", apply, "Use these values on the open study, as one undo step", "primary")
        self.save = button("Save as preset…", save, "Keep these values under a name, for other recordings")
        self.cells = [
            [label(role="heading" if title in ("", "F1") else "") for title in _COLUMNS] for _ in range(2)
        ]
        titles = [label(title, "muted") for title in _COLUMNS]
        self._form_column = [cells[-1] for cells in (titles, *self.cells)]
        grid = QGridLayout()
        grid.setVerticalSpacing(4)
        grid.setHorizontalSpacing(14)
        for line, cells in enumerate([titles, *self.cells]):
            for column, (cell, tip) in enumerate(zip(cells, _COLUMNS.values(), strict=True)):
                cell.setToolTip(plain_tip(tip))
                cell.setAlignment(Qt.AlignmentFlag.AlignRight if column else Qt.AlignmentFlag.AlignLeft)
                grid.addWidget(cell, line, column)
        self.setLayout(
            stack(row((self.verdict, 1), self.save, self.apply), grid, self.notes, margin=12, spacing=10)
        )
        self.setProperty("role", "card")

    def show_result(self, result: TuningResult, in_use: Parameters) -> None:
        self.verdict.setText(result.verdict)
        before = _line("Before", result.before, result.start, result.misses_known)
        after = [""] * len(_COLUMNS)
        if result.searched:
            title = "After, held out" if result.improved else "Held out, not taken"
            after = _line(
                title, result.searched, result.parameters if result.improved else None, result.misses_known
            )
        for cells, texts in zip(self.cells, (before, after), strict=True):
            for cell, text in zip(cells, texts, strict=True):
                cell.setText(text)
        for cell in self._form_column:
            cell.setVisible(result.start.rule == "paper")
        self.notes.setText(" ".join([*_method(result), *result.notes]))
        is_applied = result.improved and result.parameters == in_use
        self.apply.setText("Applied" if is_applied else "Apply")
        self.apply.setEnabled(result.improved and not is_applied)
        self.save.setEnabled(result.searched is not None)


def _line(title: str, estimate: Estimate, values: Parameters | None, misses_known: bool) -> list[str]:
    score = estimate.score
    texts = [title, percent(estimate.f1), " to ".join(map(percent, estimate.interval)), f"{score.found:,}"]
    texts += [f"{score.missed:,}" if misses_known else f"{score.missed:,} or more", f"{score.false:,}"]
    if values is None:
        return texts + ["–"] * (len(_COLUMNS) - len(texts))
    return [*texts, f"{values.theta:.3g}", f"{values.alpha:g}", str(values.components), values.error_form]


def _method(result: TuningResult) -> list[str]:
    if result.gain_interval is None:
        return []
    low, high = (f"{100 * gain:+.1f}" for gain in result.gain_interval)
    return [
        f"{result.settings_tried:,} settings were tried for the {result.goal}, leaving out each of "
        f"{result.folds} {result.held_out} in turn. F1 changes by {low} to {high} points (95% interval).",
        "The plots and the list below use all the labels, so they look better than that.",
    ]
