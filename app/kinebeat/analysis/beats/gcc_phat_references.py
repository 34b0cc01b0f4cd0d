"""The QRS templates of the GCC-PHAT detector, averaged from the quiet parts of a lead."""

import math
from dataclasses import dataclass, replace

import numpy as np

from kinebeat.analysis.beats import pan_tompkins
from kinebeat.analysis.beats.qrs_vetting import BLUNT, FAINT, MEMORY_S, VOTERS
from kinebeat.analysis.signal.chunks import Chunk, beat_chunks, bridged
from kinebeat.analysis.signal.running import running_median, running_median_where
from kinebeat.model.arrays import Bools, Floats
from kinebeat.model.progress import Progress, part
from kinebeat.model.recording import Channel
from kinebeat.model.spans import Spans

STEP = "Learning QRS templates"
FS = 256
OFFSET_S = np.arange(-20, 21) / FS
"""A template's points, from its main peak."""
BAND_HZ = (8.0, 35.0)
MARGIN_S = 3.0
LEVEL_BEATS = 15
QUIET = 0.045
"""The ECG is quiet where its calmer swings stay under this share of the beats' size."""
CLEAR = 0.25
"""A complex under this share of the beats' size counts only if a template fits it."""
ALIKE = 0.92
STEADY, STEADY_BEATS = 0.95, 5
MAX_TEMPLATES = 12
FEWEST_MEMBERS = 3
_TRIED = 300


@dataclass(frozen=True, eq=False)
class Templates:
    shapes: Floats
    """One row a template, the commonest first, in multiples of `level`."""
    members: tuple[int, ...]
    time_s: Floats
    level: Floats
    """The size of the beats around each of `time_s`, which follows posture and gain."""
    clear_s: Floats
    """The complexes that stand clear of a quiet ECG, whether or not they made a template."""


def in_band(chunk: Chunk) -> Chunk:
    """The QRS band, with gaps bridged."""
    from scipy import signal

    sos = signal.butter(2, np.minimum(BAND_HZ, 0.45 * chunk.fs), "bandpass", fs=chunk.fs, output="sos")
    filtered = signal.sosfiltfilt(sos, bridged(chunk.samples).astype(float))
    return replace(chunk, samples=filtered.astype(np.float32))


def learn_templates(lead: Channel, progress: Progress, still: Spans | None = None) -> Templates:
    """`still` is where an accelerometer is quiet. The ECG's own quiet beats count too, so VES are kept."""
    from scipy.ndimage import percentile_filter

    time_s = pan_tompkins.detect_beats(lead, part(progress, 0, 0.7))
    if not len(time_s):
        return Templates(np.empty((0, len(OFFSET_S))), (), time_s, time_s, time_s)
    complexes, swing = np.empty((len(time_s), len(OFFSET_S)), np.float32), np.empty(len(time_s))
    for rows, chunk in beat_chunks(lead, time_s, MARGIN_S, part(progress, 0.7, 1), STEP):
        band = in_band(chunk)
        complexes[rows] = band.at(time_s[rows], OFFSET_S)
        swing[rows] = np.percentile(np.abs(band.at(time_s[rows], np.linspace(-1, 1, 64))), 30, axis=1)
    size = np.maximum(np.linalg.norm(complexes.astype(float), axis=1), 1e-30)
    kept = ~_p_waves(time_s, complexes / size[:, None], size)
    time_s, complexes, size, swing = time_s[kept], complexes[kept], size[kept], swing[kept]
    level = percentile_filter(size, 35, LEVEL_BEATS, mode="mirror")
    noise = swing * math.sqrt(len(OFFSET_S)) / level
    clean = (noise <= QUIET) | _in_steady_run(complexes / size[:, None])
    quiet = clean | (noise <= np.percentile(noise, 30))
    if still is not None and (at_rest := still.contains(time_s)).sum() >= LEVEL_BEATS:
        quiet = clean | (at_rest & (noise <= np.median(noise[at_rest])))
    shapes, members = _averages(complexes[quiet] / level[quiet, None])
    return Templates(shapes, members, time_s, level, time_s[clean & (size > CLEAR * level)])


def _p_waves(time_s: Floats, shapes: Floats, size: Floats) -> Bools:
    """Runs of faint waves, blunt or shapeless, near full beats. Pan-Tompkins marks them in a standstill."""
    from scipy.ndimage import maximum_filter1d

    steady, second = _in_steady_run(shapes), time_s.astype(np.intp)
    sizes = np.zeros(second[-1] + 1)
    sizes[second[steady]] = running_median(size[steady], VOTERS)
    faint = size < FAINT * maximum_filter1d(sizes, 2 * MEMORY_S + 1)[second]
    sharpness = np.linalg.norm(np.diff(shapes), axis=1)
    blunt = sharpness < BLUNT * running_median_where(sharpness, steady & ~faint, VOTERS)
    return faint & (running_median(1.0 * (faint & (blunt | ~steady)), 5) > 0)


def _in_steady_run(shapes: Floats) -> Bools:
    """Like complexes in a row. A tachycardia leaves no quiet between its beats, but it repeats."""
    from scipy.ndimage import binary_opening

    alike = binary_opening(np.vecdot(shapes[1:], shapes[:-1]) > STEADY, np.ones(STEADY_BEATS - 1))
    return np.r_[False, alike] | np.r_[alike, False]


def _averages(complexes: Floats) -> tuple[Floats, tuple[int, ...]]:
    """Take the shape that most others are like, average those, set them aside, and repeat."""
    shapes, members = list[Floats](), list[int]()
    while len(complexes) and len(shapes) < MAX_TEMPLATES:
        tried = complexes[:: len(complexes) // _TRIED + 1]
        alike = _alike(complexes, tried[_alike(tried, tried).sum(axis=0).argmax(), None])[:, 0]
        if alike.sum() < (FEWEST_MEMBERS if shapes else 1):
            break
        shapes.append(np.median(complexes[alike], axis=0))
        members.append(int(alike.sum()))
        complexes = complexes[~alike & ~_alike(complexes, shapes[-1][None])[:, 0]]
    return np.reshape(shapes, (-1, len(OFFSET_S))), tuple(members)


def _alike(first: Floats, second: Floats) -> Bools:
    return first @ second.T > ALIKE * np.outer(*(np.linalg.norm(each, axis=1) for each in (first, second)))
