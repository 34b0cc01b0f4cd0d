"""Clips with each frame's number drawn into the picture, to show which frame is on the screen."""

from fractions import Fraction

import av
import numpy as np

BITS = 16
WIDTH, HEIGHT = 320, 180
TICK_S = Fraction(1, 1000)


def draw_number(number):
    """One black or white bar a bit in the top half, the highest bit on the left; their opposite below."""
    bars = np.repeat((number >> np.arange(BITS)[::-1]) & 1, WIDTH // BITS)
    grey = np.repeat([bars, 1 - bars], HEIGHT // 2, axis=0).astype(np.uint8) * 255
    return np.dstack([grey] * 3)


def read_number(rgb):
    """The number in a frame at any scale. The picture must fill the array, with no margin."""
    height, width = rgb.shape[:2]
    columns = ((np.arange(BITS) + 0.5) * width / BITS).astype(int)
    top, bottom = (rgb[row, columns, :3].mean(axis=1) > 127 for row in (height // 4, 3 * height // 4))
    if np.any(top == bottom):
        raise ValueError("this is not a numbered frame")
    return int(top @ 2 ** np.arange(BITS)[::-1])


def write_numbered_clip(path, times_s, codec=None, metadata=None):
    """Frame `i` shows `i` and is stamped `times_s[i]`, to the millisecond. H.264 with B-frames by default."""
    codec = codec or ("libx264" if "libx264" in av.codecs_available else "mpeg4")
    with av.open(str(path), "w") as container:
        container.metadata.update(metadata or {})
        stream = container.add_stream(codec, rate=25)
        stream.width, stream.height, stream.pix_fmt = WIDTH, HEIGHT, "yuv420p"
        stream.time_base = stream.codec_context.time_base = TICK_S
        stream.codec_context.gop_size = 40
        stream.codec_context.max_b_frames = 2
        if codec == "libx264":
            stream.options = {"preset": "veryfast", "x264-params": "b-adapt=0:scenecut=0"}
        for number, time_s in enumerate(times_s):
            frame = av.VideoFrame.from_ndarray(draw_number(number), format="rgb24")
            frame.pts, frame.time_base = round(time_s / TICK_S), TICK_S
            container.mux(stream.encode(frame))
        container.mux(stream.encode())
    return path
