import numpy as np
import pytest
from tools import DATA, ffmpeg, needs_data, raw_input, refusal

COUNT = 60
X = 160 + 70 * np.sin(np.linspace(0, 2.4, COUNT) ** 2)
Y = 100 + 15 * np.sin(np.linspace(0, 5, COUNT))


def webcam(hidden=()):
    """A head and shoulders that sway before a cluttered wall, there from the first frame."""
    random = np.random.default_rng(3)
    wall = random.integers(60, 200, (12, 16, 3)).repeat(20, 0).repeat(20, 1)
    y, x = np.mgrid[:240, :320]
    frames = np.repeat(wall[None], COUNT, 0)
    for index in set(range(COUNT)) - set(hidden):
        head = ((x - X[index]) / 28) ** 2 + ((y - Y[index]) / 35) ** 2 < 1
        frames[index][((x - X[index]) / 75) ** 2 + ((y - Y[index] - 120) / 88) ** 2 < 1] = (30, 40, 110)
        frames[index][head] = (225, 170, 140)
        frames[index][head & (y < Y[index] - 15)] = (50, 30, 20)
    return frames + random.integers(-4, 5, frames.shape, dtype=np.int8)


def track(source, options=""):
    """Each frame's metadata."""
    text = ffmpeg(*source, "-vf", f"headtrack={options},metadata=print:file=-", "-f", "null", "-").stdout.decode()
    return [dict(line.removeprefix("lavfi.headtrack.").split("=") for line in block.splitlines()[1:])
            for block in text.split("frame:")[1:]]


def errors(frames):
    return np.array([np.hypot(float(frame.get("x", "inf")) - x, float(frame.get("y", "inf")) - y)
                     for frame, x, y in zip(frames, X, Y, strict=True)])


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    return raw_input(tmp_path_factory.mktemp("webcam") / "in.raw", webcam(), "rgb24")


def test_follows_from_a_box_and_reports_weighted_particles(source, tmp_path):
    frames = track(source, f"box=132|65|56|70:particles=100:file={tmp_path / 'head.txt'}")
    assert errors(frames).max() < 5
    assert all(48 < float(frame["w"]) < 64 for frame in frames)

    lines = np.loadtxt(tmp_path / "head.txt").reshape(COUNT, 100, 5)
    assert np.allclose(lines[:, :, 4].sum(axis=1), 1, atol=1e-3) and lines[-1, :, 4].std() > 0
    assert np.array_equal(np.loadtxt(frames[-1]["particles"].split("|")[:3]), lines[-1, :3, 1:])
    true_yaw = np.degrees(np.arctan((159.5 - X) / (160 / np.tan(np.radians(30)))))
    assert np.abs((lines[:, :, 1] * lines[:, :, 4]).sum(axis=1) - true_yaw).max() < 1


def test_finds_the_head_from_motion_and_repeats_itself(source):
    frames = track(source, "seed=1")
    assert "x" not in frames[0] and errors(frames)[25:].max() < 7
    assert frames == track(source, "seed=1")


def test_loses_a_hidden_head_and_finds_it_again(tmp_path):
    frames = track(raw_input(tmp_path / "in.raw", webcam(range(25, 45)), "rgb24"), "box=132|65|56|70")
    assert "x" not in frames[43] and errors(frames)[50:].max() < 7


def test_bad_input(source, tmp_path):
    assert "x|y|width|height" in refusal(*source, "-vf", "headtrack=box=1|2|3", "-f", "null", "-")
    assert "320x240" in refusal(*source, "-vf", "headtrack=box=400|0|50|50", "-f", "null", "-")
    assert "cannot write" in refusal(*source, "-vf", f"headtrack=file={tmp_path}/no/file", "-f", "null", "-")
    for size in ("1x1", "999x1", "64x48"):
        still = ffmpeg("-f", "lavfi", "-i", f"testsrc=s={size}:d=0.1", "-vf", "headtrack", "-f", "null", "-")
        assert "no head was found" in still.stderr


@needs_data
def test_follows_a_person_who_walks_in():
    frames = track(["-ss", 21, "-t", 9, "-i", DATA / "walk/one-by-one-person-detection.mp4"], "seed=0")
    assert not any("x" in frame for frame in frames[:10])
    # Model-labelled: where his head is while he stands at the table.
    assert all(np.hypot(float(frame["x"]) - 462, float(frame["y"]) - 36) < 25 for frame in frames[-25:])
