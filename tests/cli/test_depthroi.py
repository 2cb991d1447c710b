import re

import numpy as np
import pytest
from tools import ffmpeg, raw_input, read_frames


def boxes():
    """Two boxes before a slanted wall, and a hole."""
    depth = np.tile(np.linspace(3000, 4000, 96).round(), (1, 64, 1))
    depth[0, 10:30, 10:30] = depth[0, 10:30, 60:80] = 2000
    depth[0, 45:55, 40:50] = 0
    return depth


def rim(top, left, size, radius=0):
    """Both pixels of each step around a square, and `radius` more."""
    mask = np.zeros((64, 96), bool)
    for y, x, height, width in ((top - 1, left, 2, size), (top + size - 1, left, 2, size),
                                (top, left - 1, size, 2), (top, left + size - 1, size, 2)):
        mask[y - radius:y + height + radius, x - radius:x + width + radius] = True
    return mask


def region(*arguments):
    return read_frames(*arguments, pix_fmt="gray")[0] > 0


@pytest.mark.parametrize("radius", [0, 2])
def test_steps_and_holes_are_edges_and_slopes_are_not(tmp_path, radius):
    source = raw_input(tmp_path / "in.raw", boxes())
    steps = rim(10, 10, 20, radius) | rim(10, 60, 20, radius)
    graph = f"depthroi=output=mask:radius={radius}"
    assert np.array_equal(region(*source, "-vf", graph), steps | rim(45, 40, 10, radius))
    assert np.array_equal(region(*source, "-vf", graph + ":holes=0"), steps)


def test_rectangles_cover_the_mask_once_after_earlier_regions(tmp_path):
    depth = np.where(np.random.default_rng(1).random((1, 31, 47)) < 0.03, 1000, 2000)
    source = raw_input(tmp_path / "in.raw", depth)
    log = ffmpeg(*source, "-vf", "addroi=w=5:h=5:qoffset=1/2,depthroi=qoffset=-0.25,showinfo", "-f", "null", "-").stderr
    first, *ours = re.findall(r"region: \((\d+), (\d+)\) -> \((\d+), (\d+)\), qp offset: (-?\d+)/(\d+)", log)
    assert first == ("0", "0", "5", "5", "1", "2")
    covered = np.zeros(depth.shape[1:], int)
    for left, top, right, bottom, numerator, denominator in (map(int, entry) for entry in ours):
        covered[top:bottom, left:right] += 1
        assert numerator / denominator == -0.25
    assert covered.any() and np.array_equal(covered, region(*source, "-vf", "depthroi=output=mask"))
    assert np.array_equal(read_frames(*source, "-vf", "depthroi"), depth)


@pytest.mark.parametrize("scale", [1, 2])
def test_colour_grades_an_edge_and_flat_colour_drops_it(tmp_path, scale):
    color = np.full((1, 64 * scale, 96 * scale, 3), 90)
    color[0, 10 * scale:30 * scale, 10 * scale:30 * scale, 2] = 200
    inputs = raw_input(tmp_path / "depth.raw", boxes()) + raw_input(tmp_path / "color.raw", color, "rgb24")
    graph = "depthroi=color=1:threshold=0.1:output=mask"
    assert np.array_equal(region(*inputs, "-lavfi", graph), rim(10, 10, 20))
    grades = [read_frames(*inputs, "-lavfi", f"{graph}:contrast={contrast}", pix_fmt="gray").max()
              for contrast in (16, 55, 110, 255)]
    assert grades == [255, 170, 85, 0]


@pytest.mark.parametrize("codec", ["libx264", "libx265"])
def test_video_codecs_spend_more_on_the_region(tmp_path, codec):
    depth = 200 + np.random.default_rng(1).integers(-15, 16, (1, 128, 192))
    depth[0, :, :40] -= 120
    source = raw_input(tmp_path / "in.raw", depth, "gray")
    ffmpeg(*source, "-vf", "depthroi=threshold=0.5:qoffset=-0.4", "-c:v", codec, "-crf", 24, tmp_path / "out.mkv")
    errors = np.abs(read_frames("-i", tmp_path / "out.mkv", "-vf", "extractplanes=y", pix_fmt="gray") - depth)[0]
    assert errors[:, 36:44].mean() < errors[:, 128:].mean() / 2
