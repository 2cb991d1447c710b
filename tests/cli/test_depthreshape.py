import re

import numpy as np
import pytest
from tools import depth_errors, ffmpeg, raw_input, read_frames, refusal


def scene():
    """A wall at 3 m with a nearer box and a hole."""
    depth = np.tile(np.linspace(2800, 3200, 128).round(), (2, 96, 1))
    depth[:, 20:60, 30:70] = 1200
    depth[:, 63:85, 81:117] = 0
    return depth


@pytest.mark.parametrize("alpha", [0, 0.3, 1])
def test_curve_is_the_papers(tmp_path, alpha):
    depth = np.arange(1000, 4001).reshape(1, 1, -1)
    k = (1000 / depth - 1 / 4) / (1 - 1 / 4)
    expected = (0.1 + 0.9 * (alpha * k ** 2 + (1 - alpha) * k)) * 65535
    graph = f"depthreshape=alpha={alpha}:near=1:far=4:floor=0.1"
    assert np.abs(read_frames(*raw_input(tmp_path / "in.raw", depth), "-vf", graph) - expected).max() <= 0.501


def test_rig_tells_true_distances_and_the_inverse_needs_no_options(tmp_path):
    source = raw_input(tmp_path / "in.raw", scene(), "gray16be")
    forward = "depthreshape=alpha=0.8:near=1:far=4:floor=0.4"
    assert np.array_equal(read_frames(*source, "-vf", forward + ",depthreshape=inverse=1"), scene())
    previews = [read_frames(*source, "-vf", before + ",depthcolor=near=1:far=4", pix_fmt="rgb24").astype(int)
                for before in ("null", forward)]
    assert np.abs(previews[0] - previews[1]).max() <= 1


@pytest.mark.parametrize("pix_fmt, options, depth", [
    ("gray16le", "", scene()),
    ("gray16le", "alpha=0.2:near=0.1:far=0.35:unit=0.0001:bits=14", scene()),
    ("gray", "alpha=0.9:mapping=inverse:invalid=none", np.arange(256).reshape(1, 16, 16))])
def test_logged_options_undo_it_after_a_stock_codec(tmp_path, pix_fmt, options, depth):
    source = raw_input(tmp_path / "in.raw", depth, pix_fmt)
    log = ffmpeg(*source, "-vf", f"depthreshape={options}", "-c:v", "ffv1", tmp_path / "out.nut").stderr
    inverse = re.search("undo this with: (.*)", log)[1]
    total = depth_errors("-i", tmp_path / "out.nut", *source, "-lavfi", f"[0]{inverse}[d];[d][1]depthcompare")["total"]
    assert total["max_error"] <= 1 and total["hole_mismatches"] == 0 and total["compared"] > 250


def test_holes_survive_a_lossy_codec_thanks_to_the_floor(tmp_path):
    source = raw_input(tmp_path / "in.raw", scene())
    mismatches = []
    for options in ("bits=10:floor=0.25", "bits=10:floor=0.001"):
        ffmpeg(*source, "-vf", f"depthreshape={options}", "-c:v", "libx265", "-crf", 20, tmp_path / "out.nut")
        decoded = read_frames("-i", tmp_path / "out.nut", "-vf", f"depthreshape={options}:inverse=1:bits=16")
        mismatches.append(np.sum((decoded == 0) != (scene() == 0)))
    assert mismatches[0] == 0 and mismatches[1] > 20


def test_depth_out_of_range_is_counted_and_stays_valid(tmp_path):
    source = raw_input(tmp_path / "in.raw", [[[0, 100, 1000, 20000, 65535]]] * 3)
    log = ffmpeg(*source, "-vf", "depthreshape=invalid=0|65535", "-f", "null", "-").stderr
    assert "from 0.100000 to 20.000000 m" in log and "6 pixels in all" in log
    back = read_frames(*source, "-vf", "depthreshape=invalid=0|65535,depthreshape=inverse=1")
    assert back[0, 0] == pytest.approx([0, 400, 1000, 12000, 0], rel=0.002)


@pytest.mark.parametrize("graph, words", [("depthreshape=near=3:far=1", "less than far"),
                                          ("depthreshape,depthreshape", "already reshaped"),
                                          ("depthreshape=bits=11", "expected 8, 9"),
                                          ("format=yuv420p,depthreshape", "extractplanes=y")])
def test_refusals(tmp_path, graph, words):
    assert words in refusal(*raw_input(tmp_path / "in.raw", scene()), "-vf", graph, "-f", "null", "-")
