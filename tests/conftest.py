import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from training.real_data import DATA

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
if sys.platform == "win32":
    # There, the offscreen platform finds no fonts by itself. Wine has only those of its host.
    folders = (Path(os.environ["WINDIR"], "Fonts"), Path("Z:/usr/share/fonts/truetype/dejavu"))
    os.environ.setdefault(
        "QT_QPA_FONTDIR", str(next((f for f in folders if any(f.glob("*.ttf"))), folders[0]))
    )

settings.register_profile(
    "kinebeat",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("kinebeat")


@pytest.fixture(autouse=True)
def user_folders(tmp_path_factory, monkeypatch):
    """Keep every test out of the real user's cache, settings and studies."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("KINEBEAT_HOME", str(home))
    return home


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings."""
    if not DATA.is_dir():
        pytest.skip("needs the real recordings in ../shared/data, or in KINEBEAT_DATA")
    return DATA
