from pathlib import Path

from kinebeat.formats import durable


def test_a_file_that_a_scanner_holds_for_a_moment_is_still_replaced(tmp_path, monkeypatch):
    refusals, replace = [PermissionError(13, "in use")] * 2, Path.replace

    def held(path, target):
        if refusals:
            raise refusals.pop()
        return replace(path, target)

    monkeypatch.setattr(durable, "_WAITS_S", (0, 0))
    monkeypatch.setattr(Path, "replace", held)
    durable.write_durably(tmp_path / "a", b"new")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"new"]


def test_windows_read_only_mark_on_a_folder_forbids_nothing(tmp_path, monkeypatch):
    status = tmp_path.stat()
    marked = type(status)((status.st_mode & ~0o222, *status[1:]))
    with monkeypatch.context() as patch:
        patch.setattr("sys.platform", "win32")
        patch.setattr(Path, "stat", lambda *_, **__: marked)
        is_writable = durable.is_writable(tmp_path)
    assert (is_writable, list(tmp_path.iterdir())) == (True, [])


def test_a_folder_that_only_looks_writable_is_found_out(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "touch", refuse)
    assert not durable.is_writable(tmp_path)
