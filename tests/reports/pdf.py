"""Reading a PDF back with Poppler, which shares no code with what wrote it."""

import shutil
import subprocess

import cv2
import numpy as np
import pytest


def _poppler(tool, *arguments):
    if not shutil.which(tool):
        pytest.skip(f"needs Poppler's {tool}")
    return subprocess.check_output([tool, *map(str, arguments)])


def pages_of(path):
    """The text of each page, with single spaces."""
    pages = _poppler("pdftotext", "-layout", path, "-").decode().split("\f")[:-1]
    return [" ".join(page.split()) for page in pages]


def text_of(path):
    return " ".join(pages_of(path))


def picture_of(path, page, dots_per_mm):
    """Blue, green and red for each dot of a page, counted from 0."""
    image = _poppler("pdftoppm", "-r", 25.4 * dots_per_mm, "-f", page + 1, "-l", page + 1, path)
    return cv2.imdecode(np.frombuffer(image, np.uint8), cv2.IMREAD_COLOR)
