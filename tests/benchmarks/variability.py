"""Variability beside NeuroKit2's, on the same NN intervals: `python -m tests.benchmarks.variability`."""

from collections import defaultdict

import numpy as np

from kinebeat.analysis.beat_files import from_beats
from kinebeat.model.parameters import Parameters
from kinebeat.model.recording import Recording
from kinebeat.study.rhythm.variability import nn_s, variability
from training.corpus import takes
from training.scoring.left_out import view_of

NAMES = {
    "sdnn_ms": "SDNN",
    "rmssd_ms": "RMSSD",
    "pnn50_percent": "pNN50",
    "sdann_ms": "SDANN5",
    "sdnn_index_ms": "SDNNI5",
    "triangular_index": "HTI",
    "vlf_ms2": "VLF",
    "lf_ms2": "LF",
    "hf_ms2": "HF",
}


def main():
    import neurokit2

    differences = defaultdict(list)
    for take in takes("healthy"):
        beats = take.labels.beats
        view = view_of(from_beats(beats, Recording(()), Parameters()), beats.time_s[-1] + 1)
        known = np.isfinite(nn_s(view))
        given = {"RRI": 1000 * nn_s(view)[known], "RRI_Time": view.counted_time_s[known]}
        theirs = neurokit2.hrv_time(given).iloc[0].to_dict()
        theirs |= neurokit2.hrv_frequency(given, normalize=False, interpolation_rate=4).iloc[0].to_dict()
        ours, short = variability(view), []
        for start_s in np.arange(0, view.duration_s - 300, 150):
            inside = (given["RRI_Time"] >= start_s) & (given["RRI_Time"] < start_s + 300)
            own = {name: values[inside] for name, values in given.items()}
            if own["RRI"].sum() >= 240_000:
                short.append(neurokit2.hrv_frequency(own, normalize=False, interpolation_rate=4).iloc[0])
        for name in ("lf_ms2", "hf_ms2"):
            power = np.mean([each[f"HRV_{NAMES[name]}"] for each in short])
            differences[f"{NAMES[name]}, given five minutes at a time"].append(
                100 * (getattr(ours, name) / power - 1)
            )
        for name, other in NAMES.items():
            differences[other].append(100 * (getattr(ours, name) / theirs[f"HRV_{other}"] - 1))
    for name, own in differences.items():
        print(f"| {name} | {np.median(own):+.1f}% | {min(own):+.1f}% to {max(own):+.1f}% |")


if __name__ == "__main__":
    main()
