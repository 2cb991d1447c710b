"""The recipes of docs/filters/proxyresidue.md."""
import numpy as np
import pytest
from tools import ffmpeg, raw_input, read_frames, refusal, side_data

STUDIO = "studiosrc=views=3:size=96x88:rate=10:duration=1:joint_noise=2:noise=paper"
ADD = "[0:v:0][0:v:1]proxyresidue=mode=add"


def encode(movie, *codec, source=STUDIO, subtract="", proxy="null"):
    return ffmpeg("-filter_complex", f"{source},split[a][b];[a]proxyresidue=mode=subtract{subtract}[r];[b]{proxy}[p]",
                  "-map", "[r]", "-map", "[p]", *codec, "-c:v:1", "proxydepth", "-proxy:v:1", "only", movie).stderr


def errors(movie, graph=ADD, source=STUDIO):
    original = read_frames("-filter_complex", source).astype(int)
    decoded = read_frames("-i", movie, "-filter_complex", graph)
    assert np.array_equal(decoded == 0, original == 0)
    return np.abs(decoded - original)[original > 0]


@pytest.mark.parametrize("scenery", ["none", "room"])
def test_sixteen_bits_through_a_lossless_codec_are_exact(tmp_path, scenery):
    source = f"{STUDIO}:scenery={scenery}"
    encode(tmp_path / "out.mkv", "-c:v:0", "ffv1", source=source)
    assert errors(tmp_path / "out.mkv", source=source).max() == 0


@pytest.mark.parametrize("container", ["mkv", "mp4"])
@pytest.mark.parametrize("codec", [["-c:v:0", "mpeg4", "-q:v:0", 2],
                                   ["-c:v:0", "libx264", "-pix_fmt:v:0", "yuv420p", "-crf:v:0", 10],
                                   ["-c:v:0", "libx264", "-crf:v:0", 10]])
def test_a_lossy_residue_improves_on_the_proxy(tmp_path, codec, container):
    movie = tmp_path / f"out.{container}"
    encode(movie, *codec)
    assert errors(movie).mean() < 0.5 * errors(movie, "[0:v:1]null").mean()


def test_eight_bits_are_not_rescaled_on_the_way(tmp_path):
    encode(tmp_path / "out.mkv", "-c:v:0", "libx264", "-pix_fmt:v:0", "yuv420p", "-qp:v:0", 0, subtract=":step=8")
    assert errors(tmp_path / "out.mkv", ADD + ":step=8").max() == 4


def test_add_restores_the_side_data(tmp_path):
    encode(tmp_path / "out.mkv", "-c:v:0", "mpeg4")
    ffmpeg("-i", tmp_path / "out.mkv", "-filter_complex", ADD, "-c:v", "proxydepth", tmp_path / "depth.mkv")
    for kind in ("Camera rig", "Proxy pose"):
        restored = side_data(tmp_path / "depth.mkv", kind)
        assert all(restored) and restored == side_data(tmp_path / "out.mkv", kind, "v:1")


def test_clipped_residues_are_counted(tmp_path):
    assert "were clipped" in encode(tmp_path / "out.mkv", "-c:v:0", "mpeg4", source=STUDIO + ":scenery=room")


def test_refusals(tmp_path):
    movie, null = tmp_path / "out.mkv", ["-f", "null", "-"]
    assert "no calibration" in refusal(*raw_input(tmp_path / "raw", np.ones((1, 8, 8))), "-vf", "proxyresidue", *null)
    assert "run proxyfit first" in refusal("-filter_complex", STUDIO + ":proxy=none,proxyresidue", *null)
    encode(movie, "-c:v:0", "mpeg4", proxy="trim=end_frame=5")
    for graph, words in [(ADD, "no frame of its own"),
                         ("[0:v:1][0:v:0]proxyresidue=add", "and then the -proxy only stream"),
                         ("[0:v:0]crop=64:64[r];[r][0:v:1]proxyresidue=add", "the same size")]:
        assert words in refusal("-i", movie, "-filter_complex", graph, *null)
