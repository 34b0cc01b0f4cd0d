def test_a_long_recording_shows_its_first_marks_before_the_rest_and_never_stores_them(
    window, recording, monkeypatch
):
    monkeypatch.setattr("kinebeat.ui.state.session._LONG_S", 100)
    monkeypatch.setattr("kinebeat.analysis.pipeline.OPENING_S", 60)
    early = []

    def look():
        view = window.view
        if len(view.beats) and not view.analysed:
            early.append((round(view.beats.time_s[-1] / 60), window.session.study.snapshot().detections))

    window.session.changed.connect(look)
    window.open(recording)
    assert set(early) == {(1, None)}
    assert window.view.is_current
    assert window.view.beats.time_s[-1] > 300
