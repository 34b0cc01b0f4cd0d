import os
import stat

import numpy as np
import pytest

from kinebeat.formats import cache
from kinebeat.formats.cache import cache_key, cache_size_bytes, clear_cache, load_arrays, store_arrays


def test_arrays_come_back_as_stored_and_big_ones_are_mapped():
    arrays = {"small/one": np.arange(3), "big": np.arange(400_000, dtype="f4"), "text": np.array(["µV"])}
    store_arrays("key", arrays)
    found = load_arrays("key")
    np.testing.assert_equal(found, arrays)
    assert isinstance(found["big"].base, np.memmap)
    assert load_arrays("other") is None


def test_the_key_follows_the_file_and_the_extras(tmp_path):
    path = tmp_path / "a"
    path.write_text("one")
    first = cache_key(path, 1)
    assert first == cache_key(tmp_path / ".." / tmp_path.name / "a", 1) != cache_key(path, 2)
    os.utime(path, (1, 1))
    assert cache_key(path, 1) != first


@pytest.mark.parametrize("damage", [lambda p: p.unlink(), lambda p: os.truncate(p, 140)])
def test_a_damaged_entry_is_a_miss_and_can_be_replaced(user_folders, damage):
    store_arrays("key", {"x": np.arange(100)})
    damage(next(user_folders.rglob("0.npy")))
    assert load_arrays("key") is None
    store_arrays("key", {"x": np.arange(2)})
    assert load_arrays("key")["x"].tolist() == [0, 1]


def test_a_pickle_is_never_loaded(user_folders):
    store_arrays("key", {"x": np.arange(2)})
    np.save(next(user_folders.rglob("0.npy")), np.array([{}]), allow_pickle=True)
    assert load_arrays("key") is None


def test_the_least_recently_used_entry_goes_first(monkeypatch, user_folders):
    monkeypatch.setattr(cache, "MAX_CACHE_BYTES", 25_000)
    arrays = {"x": np.zeros(10_000, np.uint8)}
    store_arrays("used", arrays)
    store_arrays("unused", arrays)
    for file in user_folders.rglob("0.npy"):
        os.utime(file.parent, (1, 1))
    load_arrays("used")
    store_arrays("new", arrays)
    assert [key for key in ("used", "unused", "new") if load_arrays(key)] == ["used", "new"]
    assert 20_000 < cache_size_bytes() <= 25_000
    clear_cache()
    assert cache_size_bytes() == 0


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX permissions")
def test_only_the_user_can_read_the_cache(user_folders):
    store_arrays("key", {"x": np.arange(2)})
    assert {stat.S_IMODE(path.stat().st_mode) for path in user_folders.rglob("*")} == {0o700, 0o600}


def test_a_cache_that_cannot_be_written_fails_nobody(user_folders):
    (user_folders / "cache").write_text("a file in the folder's place")
    store_arrays("key", {"x": np.arange(2)})
    clear_cache()
    assert (load_arrays("key"), cache_size_bytes()) == (None, 0)


def test_a_full_disk_leaves_no_part_of_an_entry(monkeypatch, user_folders):
    def full(*args, **kwargs):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(np, "save", full)
    store_arrays("key", {"x": np.arange(2)})
    assert not list(user_folders.rglob("*.npy"))
