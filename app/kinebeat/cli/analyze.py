"""`kinebeat analyze`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

import kinebeat
from kinebeat.cli import flags
from kinebeat.cli.terminal import progress_bar
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import Progress, silent


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", type=Path, metavar="FILE", help="a recording; or a study, to analyse it again")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("-o", "--output", type=Path, metavar="STUDY.h5", help="the study to make or update")
    where.add_argument("--out-dir", type=Path, metavar="DIR", help="make each FILE the study DIR/<stem>.h5")
    add("--lead", metavar="NAME", help="analyse this lead alone; 'all' goes back to every lead")
    add("--acc", action="append", default=[], metavar="FILE", help="an accelerometer file; may be repeated")
    add("--acc-fs", type=float, metavar="HZ", help="its sampling rate, if it does not say")
    add("--video", action="append", default=[], metavar="FILE", help="a video; may be repeated")
    add(
        "--start",
        metavar="TIME",
        help="when it began, as '2025-03-29 14:35' or '14:35', in place of the file's",
    )
    add(
        "--time-zone",
        metavar="ZONE",
        help="such as Europe/Berlin, so that clock times follow daylight saving",
    )
    add("--preset", metavar="NAME_OR_FILE", help="the parameters to use, such as 'default' or 'paper'")
    add("--theta", type=float, help="threshold θ: higher gives fewer transitions")
    add("--alpha", type=float, help="forgetting factor α: higher remembers more beats")
    add("--components", type=int, metavar="L", help="the number of eigenvectors")
    flags.add_reading(parser)


def run(args: Namespace) -> int:
    from kinebeat.api.analysing import adjustment
    from kinebeat.api.arguments import read_options

    values = flags.picked(args, "preset", "theta", "alpha", "components")
    options = (
        values
        | flags.reading(args)
        | flags.picked(args, "lead", "acc", "acc_fs", "video", "start", "time_zone")
    )
    # A bad value is refused once here, and not once for each file.
    adjustment(**values)
    read_options(args.fs)
    targets = _targets(args)
    if args.out_dir:
        if args.out_dir.is_file():
            raise KinebeatError(f"{args.out_dir}: it is a file, and --out-dir takes a folder. Or use -o.")
        args.out_dir.mkdir(parents=True, exist_ok=True)
    if len(targets) > 1:
        from kinebeat.cli.batch import run_batch

        return run_batch(analyze_file, {file: (file, study, options) for file, study in targets.items()})
    [(file, study)] = targets.items()
    with progress_bar() as progress:
        line = analyze_file(file, study, options, progress)
    print(line)
    return 0


def analyze_file(file: Path, target: Path, options: dict[str, Any], progress: Progress = silent) -> str:
    """Analyse one file, and say in a line what its study holds."""
    study = kinebeat.analyze(file, target, progress=progress, **options)
    label, status = study.table("beats")["label"], study.table("transitions")["status"]
    source = f"lead{'s' * (len(study.leads) > 1)} {' '.join(study.leads)}" if study.lead else "no signal"
    return (
        f"{target}: {source}, {(label != 'X').sum():,} beats, {(label == 'AES').sum():,} AES, "
        f"{(label == 'VES').sum():,} VES, {(status != 'rejected').sum():,} transitions"
    )


def _targets(args: Namespace) -> dict[Path, Path]:
    """The study of each file."""
    from kinebeat.study.storage.store import is_study

    files: list[Path] = list(dict.fromkeys(args.files))
    if len(files) > 1 and args.output:
        raise KinebeatError(
            "Each FILE is one study: for several, use --out-dir. --acc and --video add files."
        )
    if len(files) > 1 and (args.acc or args.video):
        raise KinebeatError("--acc and --video belong to one recording, so give one FILE with them.")
    if args.output:
        return {files[0]: args.output}
    if not args.out_dir:
        if not all(map(is_study, files)):
            raise KinebeatError("Say where to save the result, with -o STUDY.h5 or --out-dir DIR.")
        return {file: file for file in files}
    by_stem: dict[str, Path] = {}
    for file in files:
        if (other := by_stem.setdefault(file.stem.casefold(), file)) != file:
            raise KinebeatError(
                f"{other} and {file} would both be saved as {file.stem}.h5. Analyse them apart."
            )
    return {file: args.out_dir / f"{file.stem}.h5" for file in files}
