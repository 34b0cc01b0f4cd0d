from datetime import datetime

import numpy as np
import pytest

from tests.formats.writers import COUNTS, assert_is_the_ecg, ishne, opened


@pytest.mark.parametrize("stated", [0, len(COUNTS), 2 * len(COUNTS), 4 * len(COUNTS)])
def test_leads_follow_the_free_text_however_their_size_is_counted(tmp_path, stated):
    content = ishne(np.column_stack([-COUNTS, COUNTS]), codes=(15, 0), stated=stated, note=b"a note")
    recording = opened(tmp_path / "a.bin", content)
    assert [lead.name for lead in recording.leads] == ["V5", "ECG"]
    assert_is_the_ecg(recording.leads[1])
    assert (recording.start, recording.warnings) == (datetime(2020, 12, 24, 18, 30, 5), ())


def test_a_lead_fault_is_a_gap_and_a_lead_with_no_resolution_is_uncalibrated(tmp_path):
    [lead] = opened(tmp_path / "a.ecg", ishne(np.array([3, -32768, 4]), step_nv=-9)).leads
    assert lead.unit is None
    np.testing.assert_array_equal(lead.samples[:], [3, np.nan, 4])
