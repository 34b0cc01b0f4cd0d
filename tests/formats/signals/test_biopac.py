import numpy as np
import pytest

from kinebeat.model.recording import Annotation
from tests.formats.writers import COUNTS, ECG_MV, FS, acq, assert_is_the_ecg, opened


@pytest.mark.parametrize(
    ("revision", "order", "packed"),
    [
        (38, "<", False),
        (45, "<", True),
        (45, ">", False),
        (84, ">", True),
        (108, ">", False),
        (132, ">", True),
    ],
)
def test_mixed_rates_and_types_read_in_every_version(tmp_path, revision, order, packed):
    channels = [("Resp", 8, ECG_MV[::4]), ("EKG", 2, COUNTS), ("EMG", 1, np.tile(COUNTS, 2)[:-1])]
    content = acq(channels, revision=revision, order=order, packed=packed, fs=2 * FS)
    recording = opened(tmp_path / "a.acq", content)
    [lead] = recording.leads
    assert_is_the_ecg(lead)
    assert [channel.fs for channel in recording.channels] == [FS / 4, FS, 2 * FS]
    np.testing.assert_allclose(recording.channels[0].samples[:], ECG_MV[::4], atol=1e-6)
    assert (recording.annotations, recording.warnings) == ((Annotation(1.0, "Stand"),), ())


def test_real_files_agree_with_bioread(data):
    import bioread

    for path in (data / "formats/biopac_acq").iterdir():
        for channel, expected in zip(opened(path).channels, bioread.read(str(path)).channels, strict=True):
            np.testing.assert_allclose(channel.samples[:], expected.data, rtol=1e-6, atol=1e-30)
