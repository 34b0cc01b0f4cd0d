"""Fit a model again and score it: `python -m training.refit signal`, `beats`, `transitions` or `waves`.

The networks need torch. Each fit is seeded and has one thread. The shipped weights see everyone; those in
`held_out` each leave out one fold of people, and give the scores. The data, the folds and the scores are
written beside the weights.
"""

import argparse
import json
from collections.abc import Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from kinebeat.analysis.signal.lead_network import Weights, shipped
from kinebeat.model.folders import resource
from training.corpus import Take
from training.scoring.left_out import FOLDS, Bench, fold_path

SEED = 0
STEPS = {"signal": 12_000, "beats": 4000, "waves": 3000}
_PARTS = 2


def fitted_on(network: str) -> list[Take]:
    from training.beats import fitting as beats
    from training.signal import fitting as signal

    return signal.fitted_on() if network == "signal" else beats.fitted_on()


def left_out(network: str, fold: int | None) -> set[str]:
    return {take.person for take in fitted_on(network) if take.rank % FOLDS[network] == fold}


def refit_signal(fold: int | None) -> None:
    from training.signal.fitting import fit_signal

    absent = left_out("signal", fold)
    with threadpool_limits(1):
        chosen = [take for take in fitted_on("signal") if take.person not in absent]
        _save("signal", fold, fit_signal(chosen, STEPS["signal"], SEED))


def refit_beats(folds: Sequence[int | None]) -> None:
    from training.beats.fitting import fit_beats, make_series

    with threadpool_limits(1):
        series = [
            each for part in range(_PARTS) for each in make_series(shipped("signal"), SEED, part, _PARTS)
        ]
        for fold in folds:
            absent = left_out("beats", fold)
            kept = [each for each in series if each.person not in absent]
            _save("beats", fold, fit_beats(kept, STEPS["beats"], SEED))


def write_records() -> None:
    """For both networks, since the scores are those of the whole product."""
    from training.scoring.beat_figures import beat_figures
    from training.scoring.signal_figures import signal_figures

    bench = Bench()
    for network, figures in (("signal", signal_figures), ("beats", beat_figures)):
        record = {"seed": SEED, "steps": STEPS[network], "scores on people left out": figures(bench)}
        _write_record(network, record, fitted_on(network), FOLDS[network])


def refit_transitions() -> None:
    """The beats come from networks that left each person out, as those of a new person would."""
    from training.scoring import transition_figures as figures
    from training.transitions import fitting

    bench = Bench()
    examples = [fitting.example_of(take, bench.view(take).detections) for take in fitting.fitted_on()]
    record = asdict(fitting.fit_rule(examples))
    record["scores on people left out"] = figures.transition_figures(bench, examples)
    _write_record("transitions", record, fitting.fitted_on(), figures.FOLDS)


def refit_waves(jobs: int) -> None:
    from training.scoring import wave_figures as figures
    from training.waves.fitting import fit_waves, fitted_on, marked

    with ProcessPoolExecutor(jobs) as pool:
        examples = list(filter(None, pool.map(marked, fitted_on())))
        folds = [*range(figures.FOLDS), None]
        kept = ([each for each in examples if each.take.rank % figures.FOLDS != fold] for fold in folds)
        for fold, weights in zip(
            folds, pool.map(partial(fit_waves, steps=STEPS["waves"], seed=SEED), kept), strict=True
        ):
            _save("waves", fold, weights)
    write_wave_record()


def write_wave_record() -> None:
    from training.scoring.wave_figures import FOLDS, wave_figures
    from training.waves.fitting import fitted_on

    record = {"seed": SEED, "steps": STEPS["waves"], "scores on people left out": wave_figures(Bench())}
    _write_record("waves", record, fitted_on(), FOLDS)


def _write_record(model: str, facts: Mapping[str, object], chosen: Sequence[Take], folds: int) -> None:
    data: dict[str, list[str]] = {}
    for take in chosen:
        data.setdefault(take.data_set, []).append(take.name)
    people = ({take.person for take in chosen if take.rank % folds == fold} for fold in range(folds))
    record = {
        "command": f"python -m training.refit {model}",
        **facts,
        "people left out, by fold": [" ".join(sorted(each)) for each in people],
        "data": {name: " ".join(names) for name, names in data.items()},
    }
    resource("models", f"{model}.json").write_text(json.dumps(record, indent=1) + "\n", encoding="utf-8")


def _save(network: str, fold: int | None, weights: Weights) -> None:
    path: Path = resource("models", f"{network}.npz") if fold is None else fold_path(network, fold)
    path.parent.mkdir(exist_ok=True)
    np.savez_compressed(path, allow_pickle=False, **weights)
    print(f"Wrote {path.name}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "what", choices=[*FOLDS, "transitions", "waves", "scores"], help="'scores' only scores the networks"
    )
    parser.add_argument("--jobs", type=int, default=2, help="how many fits run side by side")
    parser.add_argument("--only", nargs="+", metavar="FOLD", help="these folds, or 'shipped'; scores nothing")
    arguments = parser.parse_args()
    if arguments.what == "transitions":
        refit_transitions()
        return
    if arguments.what == "waves":
        refit_waves(arguments.jobs)
        return
    names = arguments.only or [*map(str, range(FOLDS.get(arguments.what, 0))), "shipped"]
    folds = [None if name == "shipped" else int(name) for name in names]
    with ProcessPoolExecutor(arguments.jobs) as pool:
        if arguments.what == "signal":
            list(pool.map(refit_signal, folds))
        elif arguments.what == "beats":
            list(
                pool.map(
                    refit_beats, filter(None, (folds[n :: arguments.jobs] for n in range(arguments.jobs)))
                )
            )
    if not arguments.only:
        write_records()
    if arguments.what == "scores":
        write_wave_record()


if __name__ == "__main__":
    main()
