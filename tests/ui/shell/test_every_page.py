"""Each page and tab, on real recordings of unlike kinds. The `launch` fixture fails on any logged error."""

import shutil

import pytest

from kinebeat.ui.pages import PAGES
from kinebeat.ui.tabs import TabbedPage


@pytest.mark.parametrize("name", ["postures/a1.edf", "day_beats/16265.atr", "cudb/cu01.hea", "ludb/1.hea"])
def test_every_page_shows_a_real_recording(launch, data, tmp_path, name):
    recording = data / name
    for path in recording.parent.glob(f"{recording.stem}.*"):
        shutil.copy(path, tmp_path)
    app = launch(guided=True).open(tmp_path / recording.name)
    for title in PAGES:
        page = app.page(title)
        for tab in range(page.bar.count() if isinstance(page, TabbedPage) else 0):
            page.bar.setCurrentIndex(tab)
            app.settle()
            app.settle()
            page.repaint()
    app.qtbot.waitUntil(lambda: bool(app.banners or page.preview.sheets), timeout=120_000)
    assert app.banners == []
