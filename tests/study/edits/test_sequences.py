"""Random sequences against a model: each reviewer's labels are a stack of plain dictionaries."""

import tempfile
from pathlib import Path

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule

from kinebeat.model.beats import BeatClass
from kinebeat.model.labels import BeatLabels
from kinebeat.study.edits.beat_edits import add_beat, label_beats
from kinebeat.study.edits.mark_edits import add_transition, put_note
from kinebeat.study.study import Study
from tests.study.small import class_at, detections, everything, new_study, row_at

REVIEWERS = ("Ada", "Ben")
seconds = st.integers(1, 4)


class Review(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        self.study = new_study(Path(self.folder.name, "s.h5"))
        self.done = {name: [{}] for name in REVIEWERS}
        self.undone = {name: [] for name in REVIEWERS}
        self.saves = []

    def teardown(self):
        self.study.close()
        self.folder.cleanup()

    def edit(self, edit, key, value):
        self.study.apply(edit)
        done = self.done[self.study.reviewer]
        done.append({**done[-1], key: value})
        self.undone[self.study.reviewer].clear()

    @rule(second=seconds, label=st.sampled_from(BeatClass))
    def label(self, second, label):
        rows = row_at(self.study, second)
        if abs(self.study.view.beats.time_s[rows[0]] - second) < 0.5:
            edit = label_beats(self.study, rows, label)
        else:
            edit = add_beat(self.study, second, label)
        self.edit(edit, ("beat", second), label)
        assert class_at(self.study, second) == label

    @rule(second=seconds, text=st.sampled_from(["a", "é\n"]))
    def note(self, second, text):
        self.edit(put_note(self.study, second, text), ("note", second), text)

    @rule(second=seconds)
    def transition(self, second):
        self.edit(add_transition(self.study, second), ("transition", second), "")

    @rule(times=st.integers(1, 3), back=st.booleans())
    def undo_or_redo(self, times, back):
        done, undone = self.done[self.study.reviewer], self.undone[self.study.reviewer]
        for _ in range(times):
            possible = len(done) > 1 if back else bool(undone)
            assert bool(self.study.undo() if back else self.study.redo()) == possible
            if possible:
                (undone if back else done).append((done if back else undone).pop())

    @rule(name=st.sampled_from(REVIEWERS))
    def change_reviewer(self, name):
        self.study.reviewer = name

    @rule(shift_s=st.sampled_from([-0.06, 0, 0.06]), without=st.lists(seconds, max_size=2))
    def analyse(self, shift_s, without):
        self.study.set_detections(detections(shift_s, without))

    @rule(later=st.booleans())
    def save(self, later):
        """Saves that were prepared earlier run late, and out of order."""
        self.saves.append(self.study.prepare_save())
        while self.saves and not later:
            self.saves.pop()()

    @rule(damaged=st.booleans())
    def reopen(self, damaged):
        old = self.study
        old.close()
        if damaged:
            old.path.write_bytes(b"")
        self.study = Study.open(old.path, "write")
        self.study.reviewer = old.reviewer
        assert everything(self.study) == everything(old)
        assert bool(self.study.notices) == (old.path.stat().st_size == 0)

    @invariant()
    def agrees_with_the_model(self):
        content = self.study.view.content
        for name in REVIEWERS:
            beats = content.beats.get(name, BeatLabels())
            held = [(("beat", round(t)), label) for t, label in zip(beats.time_s, beats.label, strict=True)]
            held += [((m.kind, m.time_s), m.text) for m in content.marks if m.reviewer == name]
            assert sorted(held) == sorted(self.done[name][-1].items())


TestReview = Review.TestCase
TestReview.settings = settings(max_examples=20, stateful_step_count=30)
