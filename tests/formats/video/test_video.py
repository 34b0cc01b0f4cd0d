import zlib
from datetime import UTC, datetime

import av
import cv2
import numpy as np
import pytest

from kinebeat.formats.video.clip import Video, is_video
from kinebeat.formats.video.decoder import Decoder
from kinebeat.model.errors import KinebeatError
from kinebeat.model.progress import CancelledError
from tests.clips import HEIGHT, WIDTH, draw_number, read_number, write_numbered_clip

CONSTANT_S = np.arange(200) * 0.04
VARIABLE_S = np.r_[0, np.cumsum(np.repeat([0.01, 0.2, 0.033, 0.5, 0.004], 40))][:200]


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    return write_numbered_clip(tmp_path_factory.mktemp("clip") / "a.mp4", CONSTANT_S)


def count_calls(monkeypatch, name):
    calls, method = [], getattr(Decoder, name)
    monkeypatch.setattr(Decoder, name, lambda *args: calls.append(args) or method(*args))
    return calls


@pytest.mark.parametrize(
    ("name", "times_s", "codec"),
    [
        ("constant.mp4", CONSTANT_S, None),
        ("variable.mp4", VARIABLE_S, None),
        ("late.mov", VARIABLE_S + 3, None),
        ("variable.mkv", VARIABLE_S, None),
        ("camcorder.ts", CONSTANT_S, None),
        ("untimed.avi", CONSTANT_S, None),
        ("old.avi", CONSTANT_S, "mpeg4"),
    ],
)
def test_seeking_shows_the_exact_frame(tmp_path, name, times_s, codec):
    video = Video(write_numbered_clip(tmp_path / name, times_s, codec))
    np.testing.assert_allclose(video.times_s, times_s - times_s[0], atol=1e-4)
    order = [199, 198, 0, *np.random.default_rng(0).integers(0, 200, 20).tolist(), *range(90, 50, -1), 199]
    assert [read_number(video.frame(index)) for index in order] == order


def test_a_time_shows_the_last_frame_at_or_before_it(clip):
    video = Video(clip)
    times_s = [-0.01, 0, 0.039, 0.04, 3 * 0.04, 7.99, 8.01, np.nan]
    assert [video.index_at(time_s) for time_s in times_s] == [None, 0, 0, 1, 3, 199, None, None]
    assert (video.size, video.duration_s, video.start) == ((WIDTH, HEIGHT), pytest.approx(8), None)


def test_fast_playback_never_seeks_and_stepping_back_seldom_does(clip, monkeypatch):
    video, seeks = Video(clip), count_calls(monkeypatch, "seek_near")
    assert [read_number(video.frame(i)) for i in range(0, 200, 8)] == list(range(0, 200, 8))
    assert not seeks
    assert [read_number(video.frame(i)) for i in range(191, 130, -1)] == list(range(191, 130, -1))
    assert 0 < len(seeks) <= 3


def test_frame_times_are_found_without_decoding_every_frame_and_are_cached(clip, monkeypatch):
    monkeypatch.delattr("kinebeat.formats.video.frame_index._from_every_frame")
    times_s = Video(clip).times_s
    steps = count_calls(monkeypatch, "advance")
    np.testing.assert_array_equal(Video(clip).times_s, times_s)
    assert len(steps) == 1


@pytest.mark.parametrize("times_s", [CONSTANT_S, VARIABLE_S])
def test_a_clip_trimmed_between_key_frames_starts_at_its_first_shown_frame(tmp_path, times_s):
    video = Video(write_numbered_clip(tmp_path / "a.mp4", times_s - times_s[10]))
    np.testing.assert_allclose(video.times_s, times_s[10:] - times_s[10], atol=1e-4)
    assert [read_number(video.frame(index)) for index in (189, 100, 0, 5, 45)] == [199, 110, 10, 15, 55]


@pytest.mark.parametrize("name", ["a.mp4", "a.mkv"])
def test_the_start_is_the_containers_creation_time(tmp_path, name):
    path = write_numbered_clip(tmp_path / name, [0, 0.04], metadata={"creation_time": "2024-03-09T08:04:05Z"})
    assert Video(path).start.astimezone(UTC) == datetime(2024, 3, 9, 8, 4, 5, tzinfo=UTC)


@pytest.mark.parametrize("keep_bytes", [0, 3, 2000])
def test_an_undecodable_video_gets_a_plain_message_and_no_noise(clip, tmp_path, capfd, keep_bytes):
    (path := tmp_path / "cut.mp4").write_bytes(clip.read_bytes()[:keep_bytes])
    with pytest.raises(KinebeatError, match=r"^cut\.mp4: "):
        Video(path)
    assert capfd.readouterr() == ("", "")


def test_damage_in_the_middle_costs_only_the_frames_near_it(clip, tmp_path, capfd):
    content = bytearray(clip.read_bytes())
    at = len(content) // 3
    content[at : at + 900] = bytes(900)
    (path := tmp_path / "damaged.mp4").write_bytes(content)
    video = Video(path)
    assert [read_number(video.frame(video.index_at(n * 0.04))) for n in (20, 150, 199)] == [20, 150, 199]
    assert capfd.readouterr() == ("", "")


def test_a_playlist_named_as_a_video_is_not_followed(clip):
    (path := clip.with_name("list.mp4")).write_text(f"ffconcat version 1.0\nfile {clip.name}\n")
    with pytest.raises(KinebeatError, match="format is unknown"):
        Video(path)


def test_opening_can_be_cancelled_and_a_closed_video_says_so(clip):
    def cancel(fraction, step):
        raise CancelledError

    with pytest.raises(CancelledError):
        Video(clip, cancel)
    video = Video(clip)
    video.close()
    with pytest.raises(KinebeatError, match="closed"):
        video.frame(0)


def test_a_video_is_known_by_ending_or_content(clip, tmp_path):
    (tmp_path / "clip").write_bytes(clip.read_bytes())
    (tmp_path / "a.csv").write_text("G,ecg\n" * 200)
    assert [is_video(tmp_path / name) for name in ("clip", "gone.MOV", "a.csv")] == [True, True, False]


@pytest.mark.parametrize("size", [(48, 27), (333, 187), (1280, 720)])
def test_a_drawn_number_survives_scaling(size):
    assert read_number(cv2.resize(draw_number(43_690), size)) == 43_690


@pytest.mark.parametrize(
    "name", ["MOV00006.3gp", "cockatoo.mp4", "fall-01-cam0.mp4", "naranjita.avi", "video_90.mov"]
)
def test_real_clips_seek_to_the_frames_of_a_straight_decode(data, name):
    path = data / "formats/video" / name
    video, capture = Video(path), cv2.VideoCapture(str(path))
    order = np.random.default_rng(0).permutation(len(video.times_s))[:8].tolist()
    sums, times_s = {}, []
    while capture.grab():
        if len(times_s) in order:
            sums[len(times_s)] = zlib.crc32(capture.retrieve()[1][..., ::-1].copy())
        times_s.append(capture.get(cv2.CAP_PROP_POS_MSEC) / 1000)
    np.testing.assert_allclose(video.times_s, times_s, atol=1e-6)
    assert {index: zlib.crc32(video.frame(index)) for index in order} == sums


def test_a_rotated_clip_is_upright(data):
    path = data / "formats/video/video_90.mov"
    with av.open(str(path)) as container:
        stored = next(container.decode(video=0))
        upright = np.rot90(stored.to_ndarray(format="rgb24"), stored.rotation // 90)
    video = Video(path)
    assert video.size == (320, 568)
    assert np.abs(video.frame(0).astype(int) - upright).mean() < 5
