"""Writing what a study holds, in the format that a file's ending names."""

from pathlib import Path
from typing import TextIO

from kinebeat.formats.csv_tables import csv_rows
from kinebeat.formats.durable import replacing
from kinebeat.formats.labels import edf_writer, wfdb_writer
from kinebeat.formats.labels.elan import writer as elan
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress, silent
from kinebeat.study.exchange.dataset import write_dataset
from kinebeat.study.exchange.export_labels import label_file
from kinebeat.study.exchange.export_tables import LABEL_TABLES, TABLE_NAMES, Selection
from kinebeat.study.recordings.media import load_media
from kinebeat.study.study import Study

ALL_LABELS, DATASET = "labels", "dataset"
_WFDB = (".atr", ".qrs")
_ANNOTATIONS = (".eaf", ".edf", *_WFDB)
ENDINGS: dict[str, tuple[str, ...]] = {
    **{what: (".csv", *_ANNOTATIONS) if what in LABEL_TABLES else (".csv",) for what in TABLE_NAMES},
    ALL_LABELS: _ANNOTATIONS,
    DATASET: (".h5", ".hdf5"),
}
"""All that can be exported, each with the endings of its formats."""
_FS_WITHOUT_SIGNAL = 1000.0


def export(
    study: Study,
    what: str,
    destination: Path | TextIO,
    start_s: float | None = None,
    end_s: float | None = None,
    progress: Progress = silent,
    anonymous: bool = False,
) -> None:
    """Write to a file, whole or not at all, or as CSV to a stream."""
    ending = _ending(what, destination)
    if anonymous and what != DATASET:
        raise KinebeatError(f"Only the {DATASET} can be made anonymous.")
    if what == DATASET and (start_s, end_s) != (None, None):
        raise KinebeatError("A data set holds the whole recording. Leave out --start and --end.")
    view, tables = study.view, {ALL_LABELS: LABEL_TABLES, DATASET: ()}.get(what, (what,))
    selections = [Selection(view, study.media.recording, name, start_s, end_s) for name in tables]
    if not isinstance(destination, Path):
        _stream_csv(selections[0], destination, progress)
        return
    refuse_own_file(study, destination)
    if what == DATASET:
        write_dataset(study, destination, anonymous, progress)
        return
    with replacing(destination) as scratch:
        if ending == ".csv":
            with scratch.open("w", encoding="utf-8", newline="") as stream:
                _stream_csv(selections[0], stream, progress)
        elif ending in _WFDB:
            wfdb_writer.write(label_file(study, selections), scratch, _lead_fs(study, progress))
        else:
            (elan if ending == ".eaf" else edf_writer).write(label_file(study, selections), scratch)
        progress(1.0, f"Exporting the {what}")


def refuse_own_file(study: Study, path: Path) -> None:
    folder = study.path.parent.resolve()
    stored = [Path(stamp.path) for source in study.sources for stamp in source.files]
    own = [study.path, *(folder / file for file in stored), *(folder / file.name for file in stored)]
    if path.exists() and any(file.exists() and file.samefile(path) for file in own):
        raise KinebeatError(f"{path.name}: it is the study or one of its source files. Choose another name.")


def _ending(what: str, destination: Path | TextIO) -> str:
    if what not in ENDINGS:
        raise KinebeatError(f"There is no table '{what}'. The choices are: {', '.join(ENDINGS)}.")
    ending = destination.suffix.lower() if isinstance(destination, Path) else ".csv"
    if ending in ENDINGS[what]:
        return ending
    endings = ", ".join(ENDINGS[what])
    if isinstance(destination, Path):
        raise KinebeatError(f"{destination.name}: its ending names no format for the {what}. Use {endings}.")
    raise KinebeatError(f"The {what} cannot be printed as CSV. Name a file with -o, ending in {endings}.")


def _stream_csv(selection: Selection, stream: TextIO, progress: Progress) -> None:
    for number, columns in enumerate(selection.chunks(progress)):
        if number == 0:
            stream.write(",".join(columns) + "\n")
        stream.write(csv_rows(columns))


def _lead_fs(study: Study, progress: Progress) -> float:
    """WFDB's tools count an annotation's time in the samples of its record."""
    leads = study.media.recording.leads or load_media(study, progress).recording.leads
    analysed = [lead for lead in leads if lead.name == study.view.lead] or leads
    return analysed[0].fs if analysed else _FS_WITHOUT_SIGNAL
