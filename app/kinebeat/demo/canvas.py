"""Smooth flat shapes for the demo video, placed in metres like the points of a pose."""

from collections.abc import Sequence

import cv2
import numpy as np
from numpy.typing import NDArray

Image = NDArray[np.uint8]

WIDTH_PX, HEIGHT_PX = 576, 324
OVERSAMPLING = 2
PX_PER_M = OVERSAMPLING * WIDTH_PX / 4.4
FLOOR_PX = OVERSAMPLING * HEIGHT_PX * 0.895
FRACTION_BITS = 4
HALF_CIRCLE = np.exp(1j * np.linspace(-np.pi / 2, np.pi / 2, 15))


def bgr(colour: str) -> tuple[int, ...]:
    """A colour written as "rrggbb", in OpenCV's order."""
    return tuple(bytes.fromhex(colour)[::-1])


class Canvas:
    """A picture being drawn, larger than the frame that it becomes."""

    def __init__(self, backdrop: "Canvas | None" = None) -> None:
        shape = (HEIGHT_PX * OVERSAMPLING, WIDTH_PX * OVERSAMPLING, 3)
        self.pixels: Image = backdrop.pixels.copy() if backdrop else np.zeros(shape, np.uint8)

    def polygon(self, colour: str, corners: Sequence[complex]) -> None:
        """Fill a convex shape."""
        points = np.array(corners) * PX_PER_M
        fixed = np.column_stack([points.real, FLOOR_PX - points.imag]) * (1 << FRACTION_BITS)
        cv2.fillConvexPoly(self.pixels, fixed.astype(np.int32), bgr(colour), cv2.LINE_AA, FRACTION_BITS)

    def box(self, colour: str, low: complex, high: complex) -> None:
        self.polygon(colour, [low, complex(high.real, low.imag), high, complex(low.real, high.imag)])

    def limb(self, colour: str, start: complex, end: complex, radius: float, end_radius: float = 0) -> None:
        """A bar with round ends, which tapers if `end_radius` is given."""
        cap = HALF_CIRCLE * np.exp(1j * np.angle(end - start))
        self.polygon(colour, [*(start - radius * cap), *(end + (end_radius or radius) * cap)])

    def disc(self, colour: str, centre: complex, radius: float) -> None:
        self.limb(colour, centre, centre, radius)

    def frame(self) -> Image:
        return np.asarray(cv2.resize(self.pixels, (WIDTH_PX, HEIGHT_PX), interpolation=cv2.INTER_AREA))
