import pytest

from tests.study.small import new_study


@pytest.fixture
def study(tmp_path):
    (tmp_path / "folder").mkdir()
    study = new_study(tmp_path / "folder" / "s.kinebeat.h5")
    yield study
    study.close()
