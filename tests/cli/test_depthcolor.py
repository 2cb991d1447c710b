import numpy as np
import pytest
from tools import raw_input, read_frames, refusal


def preview(tmp_path, frames, options="", pix_fmt="gray16le"):
    source = raw_input(tmp_path / "in.raw", frames, pix_fmt)
    return read_frames(*source, "-vf", f"depthcolor={options}", pix_fmt="rgb24").astype(int)


def ramp(low, high):
    return np.tile(np.linspace(low, high, 200).round(), (1, 10, 1))


@pytest.mark.parametrize("palette", ["rainbow", "heat", "gray"])
def test_millimetres_are_readable_and_only_holes_are_black(tmp_path, palette):
    depth = ramp(600, 900)
    depth[0, 3, 50:60] = 0
    depth[0, 0, 0] = 60000  # an outlier must not flatten the rest
    picture = preview(tmp_path, depth, f"palette={palette}")
    assert np.array_equal(picture.max(axis=3) < 50, depth == 0)
    assert len(np.unique(picture[0, 5], axis=0)) > 150


def test_fixed_range_in_metres(tmp_path):
    picture = preview(tmp_path, [[[500, 1000, 2000, 3000, 9000]]], "near=1:far=3:palette=gray", "gray16be")
    assert picture[0, 0, :, 0].tolist() == [255, 255, 155, 56, 56]


def test_holes_take_the_chosen_codes_and_colour(tmp_path):
    picture = preview(tmp_path, [[[0, 100, 200, 255]]], "invalid=0|255:hole_color=magenta", "gray")
    assert (picture[0, 0] == [255, 0, 255]).all(axis=1).tolist() == [True, False, False, True]


def test_automatic_range_waits_for_depth_and_adapts(tmp_path):
    frames = np.concatenate([ramp(0, 0), ramp(1000, 2000), ramp(3000, 4000)])
    held = preview(tmp_path, frames, "adapt=0:palette=gray")
    assert held[0].max() == 0 and np.ptp(held[1]) == 199 and (held[2] == 56).all()
    following = preview(tmp_path, frames, "adapt=1:palette=gray")
    assert np.abs(following[1] - following[2]).max() <= 1


@pytest.mark.parametrize("graph, words", [("depthcolor=near=3:far=1", "less than far"),
                                          ("depthcolor=invalid=70000", "0 to 65535"),
                                          ("format=yuv420p,depthcolor", "yuv420p is not depth")])
def test_refusals(tmp_path, graph, words):
    assert words in refusal(*raw_input(tmp_path / "in.raw", ramp(1, 9)), "-vf", graph, "-f", "null", "-")
