import numpy as np
import pytest
from captures import CAMERA, manifest, noise, numbers, rigs, save_images
from tools import DATA, ffmpeg, ffprobe, needs_data, raw_input, read_frames, refusal


@pytest.mark.parametrize("pattern", ["%d.png", "*.png"])
def test_natural_order_and_gaps(tmp_path, pattern):
    frames = noise(10)
    save_images(tmp_path, frames, [1, 2, 3, 5, 6, 7, 8, 9, 10, 11])
    capture = manifest(tmp_path, [{"depth": pattern}])
    assert np.array_equal(read_frames("-i", capture), np.insert(frames, 3, 0, axis=0))
    assert [rig["view0_missing"] for rig in rigs(capture)] == [0, 0, 0, 1] + [0] * 7
    assert "no file for number 4" in ffmpeg("-i", capture, "-f", "null", "-").stderr


@pytest.mark.parametrize("pix_fmt, top", [("gray", 256), ("gray16be", 65536)])
def test_every_png_filter(tmp_path, pix_fmt, top):
    frames, filters = noise(1, top=top, shape=(13, 17)), ["none", "sub", "up", "avg", "paeth"]
    outputs = [word for number, name in enumerate(filters) for word in ("-pred", name, tmp_path / f"{number}.png")]
    ffmpeg(*raw_input(tmp_path / "raw", frames, pix_fmt), *outputs)
    capture = manifest(tmp_path, [{"depth": "%d.png"}] * 2)
    assert np.array_equal(read_frames("-i", capture, pix_fmt=pix_fmt), np.tile(frames, (5, 1, 2)))


def test_depth_saved_as_rgb(tmp_path):
    frames = noise(1, top=256)
    save_images(tmp_path, np.stack([frames] * 3, axis=-1))
    capture = manifest(tmp_path, [{"depth": "0.png"}])
    assert np.array_equal(read_frames("-i", capture, pix_fmt="gray"), frames)
    save_images(tmp_path, noise(1, top=256, shape=(4, 4, 3)))
    assert "equal channels" in refusal("-i", capture, "-f", "null", "-")


def test_pgm_is_not_rescaled(tmp_path):
    frames = noise(1, top=4096)
    (tmp_path / "a.pgm").write_bytes(b"P5 16 12 4095\n" + frames.astype(">u2").tobytes())
    assert np.array_equal(read_frames("-i", manifest(tmp_path, [{"depth": "a.pgm"}])), frames)


def test_video_beside_images_with_seeking_and_views(tmp_path):
    left, right = noise(6, 1), noise(4, 2)
    save_images(tmp_path, left)
    ffmpeg(*raw_input(tmp_path / "raw", right), "-c:v", "ffv1", "-g", 3, tmp_path / "right.mkv")
    capture = manifest(tmp_path, [{"depth": "%d.png"}, {"name": "r", "depth": "right.mkv", "time_offset": 0.0668}])
    both = np.concatenate([left, np.concatenate([0 * right[:2], right])], axis=2)
    for frame in (0, 1, 3, 5):
        assert np.array_equal(read_frames("-ss", int(frame / 30 * 1e4) / 1e4, "-i", capture), both[frame:])
    assert np.array_equal(read_frames("-views", "r", "-i", capture), right)


def test_streams_and_a_damaged_image(tmp_path):
    save_images(tmp_path / "d", noise(2))
    save_images(tmp_path / "c", noise(2, top=256, shape=(12, 16, 3)))
    (tmp_path / "c/1.png").write_bytes(b"damaged")
    capture = manifest(tmp_path, [{"depth": "d/%d.png", "color": "c/%d.png", "camera": CAMERA,
                                   "color_camera": {**CAMERA, "t": [1, 2, 3]}}])
    streams = ffprobe("-show_streams", capture)["streams"]
    assert [stream["tags"]["title"] for stream in streams] == ["depth", "color"]
    assert [stream["side_data_list"][0]["view0_t"] for stream in streams] == ["0 0 0", "1 2 3"]
    assert "1.png" not in ffmpeg("-i", capture, "-map", "0:0", "-f", "null", "-").stderr
    assert "1.png" in ffmpeg("-i", capture, "-map", "0:1", "-f", "null", "-").stderr
    assert [rig["view0_missing"] for rig in rigs(capture, "v:1")] == [0, 1]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_as_saved_on_windows(tmp_path, encoding):
    folder, frames = tmp_path / "100% é", noise(2)
    save_images(folder / "my depth", frames, name="{}.PNG")
    text = manifest(folder, [{"depth": "My depth\\%03d.png"}]).read_text()
    (folder / "take.TXT").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert np.array_equal(read_frames("-i", folder / "take.TXT"), frames)


@pytest.mark.parametrize("text, words", [
    ('"depth_unti": 1, "views": [{}]', "capture.json:2: depth_unti is an unknown key, expected depth_unit"),
    ('"depth_unit": 0,001, "views": [{}]', "decimal comma"),
    ('"views": [{"camera": {"K": [1, 2]}}]', "views[0].camera.K has 2 numbers, expected 9"),
    ('"views": [' + "{}," * 256 + "{}]", "limit of 1 to 256"),
    ('"views": [{"depth": "none.png"}]', "expected a file that exists")])
def test_wrong_manifests(tmp_path, text, words):
    (tmp_path / "capture.json").write_text('{"depthmovie": 1,\n' + text + "}")
    assert words in refusal("-i", tmp_path / "capture.json", "-f", "null", "-")


def test_paths_stay_in_the_folder(tmp_path):
    frames, inner = noise(1), tmp_path / "inner"
    save_images(tmp_path, frames)
    inner.mkdir()
    (inner / "link0.png").symlink_to(tmp_path / "0.png")
    for path in ("../0.png", str(tmp_path / "0.png"), f"file:{tmp_path}/0.png", "link%d.png"):
        capture = manifest(inner, [{"depth": path}])
        assert "unsafe" in refusal("-i", capture, "-f", "null", "-")
        assert np.array_equal(read_frames("-safe", 0, "-i", capture), frames)
    assert "whitelist" in refusal("-safe", 0, "-protocol_whitelist", "pipe", "-i", "pipe:", "-f", "null", "-",
                                  stdin=capture.read_bytes(), cwd=inner)


@needs_data
def test_real_captures_open():
    for capture in DATA.glob("*/capture.json"):
        assert ffprobe("-show_streams", capture)["streams"][0]["side_data_list"][0]["views"] >= 1
    rig = ffprobe("-show_streams", DATA / "balance4/capture.json")["streams"][0]["side_data_list"][0]
    assert rig["view0_camera_size"] == "1080x1920" and numbers(rig, "view0_K")[2] == pytest.approx(532.97369)
