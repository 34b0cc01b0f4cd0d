"""A recording taken apart into the files that separate devices would have written."""

import cv2
import edfio
import numpy as np
from scipy.ndimage import uniform_filter1d

FPS = 12
SIZE_PX = (160, 120)


def acceleration_of(recording):
    axes = recording.sensors[0].axes
    return np.array([axis.read(0, len(axis.samples)) for axis in axes], float), axes[0].fs


def write_ecg(recording, path):
    seconds = int(recording.duration_s)
    signals = [
        edfio.EdfSignal(
            lead.between(0, seconds)[1].astype(float), lead.fs, label=lead.name, physical_dimension="mV"
        )
        for lead in recording.leads
    ]
    edfio.Edf(signals).write(path)
    return path


def write_acceleration(values, fs, path, offset_s=0.0, drift=0.0):
    """The file of a device with that clock: cropped if it starts late, and held still if it starts early."""
    time_s = np.arange(0, values.shape[1] / fs - offset_s, 1 / fs)
    place = (time_s * (1 + drift) + offset_s) * fs
    columns = [np.interp(place, np.arange(len(axis)), axis) / 9.80665 for axis in values]
    header = "time_s,acc_x (g),acc_y (g),acc_z (g)"
    np.savetxt(path, np.column_stack([time_s, *columns]), "%.6f", ",", header=header, comments="")
    return path


def write_film(values, fs, path, offset_s=0.0, duration_s=None, style="speed"):
    """A disc whose speed, place or trembling follows the acceleration, with a camera's noise."""
    rng, own_s = np.random.default_rng(0), np.arange(values.shape[1]) / fs
    time_s = offset_s + np.arange(0, duration_s or own_s[-1] - offset_s, 1 / FPS)
    moving = values - uniform_filter1d(values, round(8 * fs) | 1)
    size = np.linalg.norm(moving, axis=0)
    if style == "speed":
        angle = np.interp(time_s, own_s + 0.5 / fs, np.cumsum(size) / fs)
        place = 35 * np.array([np.cos(angle / 2), np.sin(angle / 2)])
    elif style == "place":
        place = 2 * np.array([np.interp(time_s, own_s, axis) for axis in values[:2]])
    else:
        place = np.interp(time_s, own_s, uniform_filter1d(size, round(fs) | 1)) * rng.normal(
            0, 2, (2, len(time_s))
        )
    noise = rng.normal(60, 2, (17, *SIZE_PX[::-1], 1)).astype(np.uint8).repeat(3, axis=3)
    writer = cv2.VideoWriter(str(path), cv2.VideoWriter.fourcc(*"mp4v"), FPS, SIZE_PX)
    for centre in (place.T + np.divide(SIZE_PX, 2)) * 16:
        picture = noise[rng.integers(len(noise))].copy()
        cv2.circle(
            picture, np.round(centre).astype(int).tolist(), 18 * 16, (90, 200, 240), -1, cv2.LINE_AA, 4
        )
        writer.write(picture)
    writer.release()
    return path
