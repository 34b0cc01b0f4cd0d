"""The summary and the report, for scripts."""

from pathlib import Path
from typing import Any

from kinebeat.api.arguments import File
from kinebeat.api.notices import notify
from kinebeat.api.studies import read_studies
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress, silent
from kinebeat.study.recordings.media import load_media
from kinebeat.study.rhythm.summary import summarise
from kinebeat.study.views.view import Scope


def summary(study: File) -> dict[str, Any]:
    """What `kinebeat summary --json` prints for one study."""
    return summarise(read_studies([Path(study)], Scope())[0].view).as_json()


def report(
    study: File,
    output: File,
    *,
    paper: str = "A4",
    patient: bool = True,
    intervals: bool = True,
    progress: Progress = silent,
) -> None:
    """Write the Holter report as a PDF, as `kinebeat report` does. It needs no display."""
    try:
        from kinebeat.reports.contents import Options
        from kinebeat.reports.output import save_report, start_without_display
    except ImportError as error:
        raise KinebeatError(f"The report needs a library that is missing: {error}.") from error

    if paper.capitalize() not in ("A4", "Letter"):
        raise KinebeatError(f"The paper is A4 or Letter, not '{paper}'.")
    opened = read_studies([Path(study)], Scope())[0]
    start_without_display()
    opened.media = load_media(opened, progress)
    save_report(opened, Options(paper.capitalize(), patient, intervals), Path(output))(progress)
    notify(opened.notices)
