"""`kinebeat report`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from kinebeat.cli.terminal import progress_bar
from kinebeat.model.errors import KinebeatError


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("study", metavar="STUDY")
    add("-o", "--output", required=True, metavar="FILE.pdf", help="the file to write")
    add("--paper", type=str.capitalize, choices=("A4", "Letter"), default="A4", help="its size (default: A4)")
    add("--no-patient", action="store_true", help="leave out the patient's fields and the file's name")
    add("--no-intervals", action="store_true", help="leave out the section on intervals, ST and variability")


def run(args: Namespace) -> int:
    from kinebeat.api.notices import notify
    from kinebeat.api.studies import read_studies
    from kinebeat.study.recordings.media import load_media
    from kinebeat.study.views.view import Scope

    try:
        from kinebeat.report.contents import Options
        from kinebeat.report.output import save_report, start_without_display
    except ImportError as error:
        raise KinebeatError(f"The report needs a library that is missing: {error}.") from error

    study = read_studies([Path(args.study)], Scope())[0]
    start_without_display()
    with progress_bar() as progress:
        study.media = load_media(study, progress)
        save_report(
            study, Options(args.paper, not args.no_patient, not args.no_intervals), Path(args.output)
        )(progress)
    notify(study.notices)
    return 0
