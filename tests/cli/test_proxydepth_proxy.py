"""Prediction from the proxy and from other views, on synthetic input."""
import numpy as np
import pytest
from captures import manifest, save_images
from depth_movies import packets
from tools import ffmpeg, read_frames

STUDIO = "studiosrc=views=3:size=192x176:duration=0.4"


def code(folder, graph, bound, *options):
    """The stream's size, once its decoded frames are found to be within the bound."""
    movie = folder / "out.mkv"
    ffmpeg("-f", "lavfi", "-i", graph, "-c:v", "proxydepth", "-max_error", bound, "-g", 8, *options, movie)
    source, decoded = read_frames("-f", "lavfi", "-i", graph).astype(int), read_frames("-i", movie)
    assert np.abs(source - decoded).max() <= bound and np.array_equal(source == 0, decoded == 0)
    return sum(int(packet["size"]) for packet in packets(movie))


@pytest.mark.parametrize("preset, bound", [("fast", 10), ("medium", 0), ("slow", 4)])
def test_a_true_proxy_is_used(tmp_path, preset, bound):
    guided, plain = (code(tmp_path, STUDIO, bound, "-preset", preset, "-proxy", proxy) for proxy in ("auto", "off"))
    assert guided < 0.5 * plain


@pytest.mark.parametrize("bound", [0, 10])
@pytest.mark.parametrize("options", [":joint_noise=5:noise=tof", ":joint_noise=90:scenery=room"])
def test_a_wrong_pose_costs_little_and_breaks_no_bound(tmp_path, options, bound):
    guided, plain = (code(tmp_path, STUDIO + options, bound, "-proxy", proxy) for proxy in ("auto", "off"))
    assert guided <= 1.01 * plain


def test_another_view_is_warped_to_where_it_belongs(tmp_path):
    """Two cameras at one place, the second on its side, see the same rough surface."""
    rough = np.random.default_rng(0).integers(2000, 2060, (1, 96, 96)).astype(np.uint16)
    save_images(tmp_path / "a", rough)
    save_images(tmp_path / "b", rough.swapaxes(1, 2)[:, :, ::-1].copy())
    lens = {"size": [96, 96], "K": [[90, 0, 47.5], [0, 90, 47.5], [0, 0, 1]], "distortion": [-0.1, 0, 0, 0]}
    capture = manifest(tmp_path, [
        {"depth": "a/%d.png", "camera": {**lens, "t": [0.1, 0.2, 0.3]}},
        {"depth": "b/%d.png", "camera": {**lens, "t": [-0.2, 0.1, 0.3], "R": [[0, -1, 0], [1, 0, 0], [0, 0, 1]]}}])
    sizes = []
    for inter_view in (0, 1):
        ffmpeg("-i", capture, "-c:v", "proxydepth", "-inter_view", inter_view, tmp_path / "out.mkv")
        assert np.array_equal(read_frames("-i", tmp_path / "out.mkv"), read_frames("-i", capture))
        sizes.append(int(packets(tmp_path / "out.mkv")[0]["size"]))
    assert sizes[1] < 0.65 * sizes[0]


def test_guided_streams_decode_alike_on_any_cpu_and_by_view(tmp_path):
    movie = tmp_path / "out.mkv"
    code(tmp_path, STUDIO + ":joint_noise=0.3:k1=-0.1", 10, "-inter_view", 1, "-slices", 2)
    whole = read_frames("-i", movie, "-vf", "selectview=2")
    assert np.array_equal(read_frames("-cpuflags", 0, "-threads", 1, "-views", 2, "-i", movie), whole)
    assert np.array_equal(read_frames("-ss", 0.33, "-views", 2, "-i", movie), whole[10:])
