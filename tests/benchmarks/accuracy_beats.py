"""Beat detection by the presets, beside the detectors that a user could install instead."""

import numpy as np
from scipy.io import loadmat

from kinebeat.analysis.registry import BEAT_DETECTORS
from kinebeat.formats.presets import load_preset
from kinebeat.model.progress import silent
from kinebeat.tuning.score import Score
from tests.benchmarks.references import annotated_records, single_lead
from training.real_data import DATA
from training.scoring.matching import score_beats

TREADMILL_FS = 125


def preset(name):
    detect_beats = BEAT_DETECTORS[load_preset(name).beat_detector]
    return lambda lead: detect_beats(lead, silent)


def xqrs(lead):
    from wfdb.processing import xqrs_detect

    return xqrs_detect(lead.samples.astype(float), lead.fs, verbose=False) / lead.fs


def sleepecg(lead):
    from sleepecg import detect_heartbeats

    return detect_heartbeats(lead.samples.astype(float), lead.fs) / lead.fs


def neurokit(lead):
    from neurokit2 import ecg_clean, ecg_peaks

    fs = round(lead.fs)
    return ecg_peaks(ecg_clean(lead.samples.astype(float), fs), fs)[1]["ECG_R_Peaks"] / fs


PEERS = {"wfdb XQRS": xqrs, "SleepECG": sleepecg, "NeuroKit2": neurokit}


def scored(detect, references):
    total = sum((score_beats(each.labels, detect(each.recording.leads[0])) for each in references), Score())
    return f"Se {100 * total.sensitivity:.2f}, +P {100 * total.precision:.2f}, F1 {100 * total.f1:.2f}"


def treadmill_errors_bpm(detect):
    """The heart rate over 8 s, every 2 s, against the data set's own. A window with no interval reads 0."""
    for path in sorted((DATA / "treadmill").glob("DATA_*.mat")):
        time_s = detect(single_lead(loadmat(path)["sig"][0], TREADMILL_FS).leads[0])
        for number, bpm in enumerate(loadmat(path.with_name(path.name.replace("DATA", "REF")))["BPM0"].flat):
            rr_s = np.diff(time_s[(time_s >= 2 * number) & (time_s < 2 * number + 8)])
            yield abs(60 / rr_s.mean() - bpm) if len(rr_s) else bpm


def rows(peers=True):
    detectors = {f"preset {name}": preset(name) for name in ("default", "paper")} | (PEERS if peers else {})
    for folder in ("mitdb", "nstdb"):
        references = list(annotated_records(DATA / folder))
        for name, detect in detectors.items():
            yield f"Beats, {folder}, {name}", scored(detect, references)
    for name, detect in detectors.items():
        yield f"Heart rate, treadmill, {name}", f"{np.mean([*treadmill_errors_bpm(detect)]):.2f} bpm off"
