"""What a report is made from, and the choices of whoever prints it."""

from dataclasses import dataclass

from kinebeat.model.recording import Recording
from kinebeat.study.content.settings import RECORDING
from kinebeat.study.review.summary_text import Wording

PAPERS_MM = {"A4": (210.0, 297.0), "Letter": (215.9, 279.4)}


@dataclass(frozen=True)
class Options:
    paper: str = "A4"
    patient: bool = True
    """Print the patient's fields, and the file's name, which often names the patient too."""
    intervals: bool = True
    """Print the section on intervals, ST and variability."""


@dataclass(frozen=True)
class Contents(Wording):
    recording: Recording
    options: Options

    @property
    def is_simulated(self) -> bool:
        return RECORDING.of(self.view.content.settings).simulated
