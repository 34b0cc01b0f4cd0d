import pytest

from kinebeat.formats.presets import known_presets, load_preset, save_preset, user_preset_path
from kinebeat.model.errors import KinebeatError
from kinebeat.model.parameters import Parameters


def test_every_built_in_preset_loads_and_paper_is_the_papers():
    assert {name: load_preset(name) for name in known_presets()}["paper"] == Parameters()


def test_a_users_preset_comes_back_by_its_name():
    tuned = Parameters(theta=3.25, alpha=0.6, components=4, window="centred")
    save_preset(user_preset_path("Ward 7.é"), tuned, {"f1": 0.5})
    assert load_preset("Ward 7.é") == tuned


@pytest.mark.parametrize("name", ["paper", "../up", "a/b", ".hidden", "", "line\n"])
def test_a_name_that_is_built_in_or_a_path_is_refused(name):
    with pytest.raises(KinebeatError):
        user_preset_path(name)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_end_reads_the_same(tmp_path, encoding, line_end):
    text = line_end.join(['name = "Zoë\N{NO-BREAK SPACE}"', "[parameters]", "theta = 3"])
    (tmp_path / "p.toml").write_bytes(text.encode(encoding))
    assert load_preset(tmp_path / "p.toml") == Parameters(theta=3)


def test_a_name_with_a_unicode_line_separator_reads_back(tmp_path):
    save_preset(tmp_path / "p.toml", Parameters(theta=3), {"studies": ["a\N{LINE SEPARATOR}b"]})
    assert load_preset(tmp_path / "p.toml").theta == 3


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", r"no \[parameters\]"),
        ("[parameters]\ntheta = 2,5", "line 2"),
        ("[parameters]\ntheta = nan", "theta must be"),
        ("[parameters]\nteta = 3", "'teta' is not a parameter"),
        ("theta = 3\n[parameters]\nalpha = 0.5", r"theta.*under \[parameters\]"),
        ("format_version = 99\n[parameters]", "newer version"),
        ("format_version = '1'\n[parameters]", "whole number"),
        pytest.param("a = " + "[" * 5000, "preset", id="nested"),
    ],
)
def test_a_bad_preset_is_refused_with_its_name_and_the_cause(tmp_path, text, cause):
    (tmp_path / "p.toml").write_text(text)
    with pytest.raises(KinebeatError, match=rf"p\.toml.*{cause}"):
        load_preset(tmp_path / "p.toml")


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(KinebeatError, match=r"default.*paper"):
        load_preset("papre")
