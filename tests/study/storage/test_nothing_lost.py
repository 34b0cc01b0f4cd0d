import errno
import os
import shutil
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from kinebeat.formats.durable import WriteError
from kinebeat.model.errors import KinebeatError
from kinebeat.study.edits.mark_edits import put_note
from kinebeat.study.storage.lock import LockedError
from kinebeat.study.study import ReadOnlyError, Study
from tests.study.killing import kill_and_check, refusing_flock, start_editor
from tests.study.small import everything, new_study

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX limits, modes and locks")


def note(study, time_s):
    study.apply(put_note(study, time_s, "seen"))


def notes(study):
    return [mark.time_s for mark in study.view.marks("note")]


@contextmanager
def full_disk(folder):
    """No file can grow past 700 bytes, which cuts the journal's second line short."""
    import resource

    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (700, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@contextmanager
def read_only_folder(folder):
    """A mock, since file modes do not stop root."""
    real_open = Path.open

    def refuse(path, mode="r", *args, **kwargs):
        if path.parent == folder and mode not in ("r", "rb"):
            raise OSError(errno.EROFS, os.strerror(errno.EROFS))
        return real_open(path, mode, *args, **kwargs)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Path, "open", refuse)
        yield


@contextmanager
def vanished_folder(folder):
    away = folder.rename(folder.with_name("away"))
    yield
    away.rename(folder)


def test_kill_9_keeps_every_acknowledged_edit(study):
    study.close()
    for after_s in (0.01, 0.06, 0.13):
        assert kill_and_check(study.path, after_s)[0] > 0


@posix
@pytest.mark.parametrize("trouble", [full_disk, read_only_folder, vanished_folder])
@pytest.mark.parametrize("remedy", ["edit", "save", "save as"])
def test_a_failed_write_is_told_kept_in_memory_and_caught_up(study, tmp_path, trouble, remedy):
    note(study, 1)
    with trouble(study.path.parent):
        with pytest.raises(WriteError, match="cannot be written"):
            note(study, 2)
        with pytest.raises(WriteError):
            study.save()
        assert (notes(study), study.has_unwritten_edits, study.needs_saving) == ([1, 2], True, True)
        if remedy == "save as" and trouble is not full_disk:
            study.save_as(tmp_path / "other.h5")
    if remedy == "edit":
        note(study, 3)
    elif remedy == "save":
        study.save()
    elif trouble is full_disk:
        study.save_as(tmp_path / "other.h5")
    again = Study.open(study.path)
    assert (everything(again), again.notices, study.has_unwritten_edits) == (everything(study), [], False)


@posix
def test_a_folder_that_comes_back_empty_needs_a_save_and_is_locked_again(study):
    note(study, 1)
    shutil.rmtree(study.path.parent)
    study.path.parent.mkdir()
    with pytest.raises(WriteError, match="deleted"):
        note(study, 2)
    assert study.has_unwritten_edits
    study.save()
    note(study, 3)
    again = Study.open(study.path, "write if possible")
    assert (notes(again), bool(again.read_only)) == ([1, 2, 3], True)


@posix
def test_a_writer_that_lost_its_lock_overwrites_nothing_of_the_next(study):
    next(study.path.parent.glob(".*.lock")).unlink()
    other = Study.open(study.path, "write")
    note(other, 1)
    with pytest.raises(WriteError, match="lock"):
        note(study, 2)
    other.close()
    study.save()
    assert notes(Study.open(study.path)) == [2]
    assert notes(Study.open(next(study.path.parent.glob("*.kept")))) == [1]


def test_a_deleted_journal_is_written_again_in_full(study):
    note(study, 1)
    Path(f"{study.path}.journal").unlink()
    note(study, 2)
    assert notes(Study.open(study.path)) == [1, 2]


def test_a_second_opening_is_read_only_or_refused(study, tmp_path):
    note(study, 1)
    with pytest.raises(LockedError, match="another window"):
        Study.open(study.path, "write")
    second = Study.open(study.path, "write if possible")
    with pytest.raises(ReadOnlyError):
        note(second, 2)
    with pytest.raises(ReadOnlyError, match="another name"):
        second.save_as(study.path)
    with second:
        second.save_as(tmp_path / "mine.h5")
        note(second, 3)
    assert (notes(Study.open(study.path)), notes(Study.open(second.path))) == ([1], [1, 3])


@posix
def test_a_symbolic_link_leads_to_the_same_lock(study, tmp_path):
    (tmp_path / "link.h5").symlink_to(study.path)
    with pytest.raises(LockedError):
        Study.open(tmp_path / "link.h5", "write")


@posix
@pytest.mark.filterwarnings("ignore:flock not supported")
@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK])
def test_without_flock_there_is_one_writer_and_a_crash_frees_the_study(tmp_path, monkeypatch, code):
    monkeypatch.setattr("fcntl.flock", refusing_flock(code))
    path = tmp_path / "s.h5"
    new_study(path).close()
    with start_editor(path, code) as editor:
        try:
            acknowledged = editor.stdout.readline().strip()
            assert "another window" in Study.open(path, "write if possible").read_only
        finally:
            editor.kill()
    with Study.open(path, "write") as study:
        assert study.history.entries[0].id == acknowledged


@posix
@pytest.mark.parametrize("what", ["file", "folder"])
def test_what_is_marked_read_only_opens_read_only(study, what):
    study.close()
    path = study.path if what == "file" else study.path.parent
    path.chmod(0o500)
    reason = Study.open(study.path, "write if possible").read_only
    path.chmod(0o700)
    assert f"{what} is read-only" in reason


@posix
def test_a_private_study_stays_private(study):
    study.path.chmod(0o600)
    note(study, 1)
    study.save()
    assert study.path.stat().st_mode & 0o777 == 0o600


def test_save_as_sets_another_study_aside_with_its_journal(study, tmp_path):
    other = new_study(tmp_path / "other.h5")
    note(other, 9)
    other.close()
    study.save_as(other.path)
    assert (notes(Study.open(other.path)), notes(Study.open(next(tmp_path.glob("*.kept"))))) == ([], [9])


def test_save_as_never_writes_over_a_recording(study, tmp_path):
    (tmp_path / "a.edf").write_bytes(b"samples")
    with pytest.raises(KinebeatError, match="not a study"):
        study.save_as(tmp_path / "a.edf")
    assert (tmp_path / "a.edf").read_bytes() == b"samples"
