"""Analysis, for scripts."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from kinebeat.api.arguments import ColumnNames, File, Files, as_paths, read_options
from kinebeat.api.notices import notify
from kinebeat.api.studies import Study, notices_of
from kinebeat.formats.presets import load_preset
from kinebeat.model.parameters import Parameters
from kinebeat.model.progress import Progress, silent
from kinebeat.study.recordings.batch_analysis import Request, analyse_into
from kinebeat.study.recordings.media import guessed_offsets


def analyze(
    file: File,
    study: File,
    *,
    lead: str | None = None,
    fs: float | None = None,
    unit: str | None = None,
    ecg_columns: ColumnNames = (),
    acc_columns: ColumnNames = (),
    acc: Files = (),
    acc_fs: float | None = None,
    video: Files = (),
    preset: File | Parameters | None = None,
    theta: float | None = None,
    alpha: float | None = None,
    components: int | None = None,
    start: str | None = None,
    time_zone: str | None = None,
    progress: Progress = silent,
) -> Study:
    """Detect beats, extrasystoles and transitions in a recording, and save them as a study.

    An existing study keeps its labels, and whichever of its settings are not given here.
    `acc_columns` are those of the `acc` files, or with none of those, of `file`.
    """
    acc_paths = as_paths(acc)
    request = Request(
        options=read_options(fs, unit, ecg_columns, () if acc_paths else acc_columns),
        acc=acc_paths,
        acc_options=read_options(acc_fs, acc=acc_columns),
        video=as_paths(video),
        lead=lead,
        start=start,
        time_zone=time_zone,
        adjust=adjustment(preset, theta=theta, alpha=alpha, components=components),
    )
    analysed = analyse_into(Path(file), Path(study), request, progress)
    notify([*notices_of(analysed), *(guessed_offsets(analysed) if request.video else ())])
    return Study(analysed)


def adjustment(preset: File | Parameters | None, **values: Any) -> Callable[[Parameters], Parameters]:
    """From the parameters in use to those asked for. A bad preset or value is refused at once."""
    base = preset if preset is None or isinstance(preset, Parameters) else load_preset(str(preset))
    # `item` turns a NumPy scalar into a number that a study can store.
    given = {name: v.item() if hasattr(v, "item") else v for name, v in values.items() if v is not None}
    replace(base or Parameters(), **given)
    return lambda current: replace(base or current, **given)
