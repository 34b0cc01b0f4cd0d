import edfio
import numpy as np
import scipy.io

from kinebeat.ui.dialogs.import_options import ImportOptions
from tests.formats.writers import ACC_G, ECG_MV, FS, TIME_S, write_hdf5


def test_a_bare_matrix_shows_what_each_row_will_be_and_the_answer_is_offered_again(window, tmp_path):
    for name in ("a.mat", "b.mat"):
        scipy.io.savemat(tmp_path / name, {"sig": np.vstack([np.sin(7 * TIME_S), ECG_MV, ACC_G.T])})
    dialog = window.open(tmp_path / "a.mat").dialog(ImportOptions)
    window.qtbot.keyClicks(dialog.fs, str(FS))
    shown = [role.currentText().removeprefix("Automatic: ") for role in dialog.roles]
    assert shown == ["not used", "ECG", *["acceleration"] * 3]
    window.click(dialog.ok)
    window.settle()
    recording = window.session.recording
    assert ([lead.name for lead in recording.leads], len(recording.sensors)) == (["sig 2"], 1)
    assert window.open(tmp_path / "b.mat").dialog(ImportOptions).fs.value() == FS


def test_a_file_with_no_plain_ecg_asks_once_which_signal_it_is(window, tmp_path):
    signals = [edfio.EdfSignal(ECG_MV, FS, label=label) for label in ("Resp", "EMG")]
    edfio.Edf(signals).write(path := tmp_path / "a.edf")
    dialog = window.open(path).dialog(ImportOptions)
    assert not dialog.ok.isEnabled()
    window.qtbot.keyClicks(dialog.roles[1], "E")
    window.click(dialog.ok)
    window.settle()
    window.press("Ctrl+W")
    assert [lead.name for lead in window.open(path).session.recording.leads] == ["EMG"]


def test_plain_hdf5_opens_as_a_recording_and_gets_a_study_beside_it(window, tmp_path):
    window.open(write_hdf5(tmp_path / "a.h5", {"ecg": ECG_MV, "fs": FS}))
    assert window.session.study.path.name == "a.kinebeat.h5"
