import numpy as np
import pytest
from captures import CAMERA, manifest, noise, save_images
from tools import ffmpeg, ffprobe, raw_input, read_frames, refusal, side_data


def contents(source):
    packets = ffprobe("-show_data_hash", "md5", "-show_packets", source)["packets"]
    return [(packet["pts_time"], packet["data_hash"], packet["side_data_list"]) for packet in packets]


def test_round_trip_with_gaps_yuv_and_a_moving_camera(tmp_path):
    save_images(tmp_path / "a", noise(2), [0, 2])
    save_images(tmp_path / "b", noise(3, shape=(6, 8)))
    save_images(tmp_path / "c", noise(3, top=256, shape=(12, 16, 3)), name="{}.jpg")
    (tmp_path / "path.txt").write_text("".join(f"{n} {n} 0.1 0 0.1 0.2 0.{n} 1\n" for n in range(3)))
    views = [{"depth": "a/%d.png", "color": "c/%d.jpg", "camera": CAMERA, "trajectory": "path.txt"},
             {"name": "b/%", "depth": "b/%d.png", "color": "c/%d.jpg"}]
    capture = manifest(tmp_path, views, depth_unit=0.0001)
    export = tmp_path / "out/capture.json"
    ffmpeg("-i", capture, "-map", 0, "-f", "depthmovie", export)
    assert contents(export) == contents(capture)
    ffmpeg("-i", capture, "-map", 0, "-t", 0.02, "-f", "depthmovie", export)
    assert contents(export) == contents(capture)[:2]
    assert "already exists" in refusal("-i", export, "-f", "depthmovie", capture)


@pytest.mark.parametrize("pix_fmt, top", [("gray", 256), ("gray12be", 4096), ("gray16le", 65536)])
def test_bit_depth_survives(tmp_path, pix_fmt, top):
    frames, export = noise(2, top=top), tmp_path / "out/capture.json"
    ffmpeg(*raw_input(tmp_path / "raw", frames, pix_fmt), "-f", "depthmovie", export)
    assert ffmpeg("-i", export, "-f", "rawvideo", "-").stdout == (tmp_path / "raw").read_bytes()


def test_pose_and_model_survive(tmp_path):
    movie, export = tmp_path / "in.mkv", tmp_path / "out/capture.json"
    ffmpeg("-f", "lavfi", "-i", "studiosrc=views=2:size=32x32:duration=0.1:proxy=mesh", "-c:v", "proxydepth", movie)
    ffmpeg("-i", movie, "-f", "depthmovie", export)
    assert (export.parent / "motion.bvh").read_text().startswith("HIERARCHY")
    assert np.array_equal(read_frames("-i", export), read_frames("-i", movie))
    for kind in ("Camera rig", "Proxy pose", "Proxy model"):
        original = side_data(movie, kind)
        assert all(original) and side_data(export, kind) == original


def test_point_cloud(tmp_path):
    depth = np.zeros((1, 12, 16), np.uint16)
    depth[0, 9, 13] = 2000
    save_images(tmp_path, depth)
    save_images(tmp_path, np.full((1, 12, 16, 3), [200, 40, 10], np.uint8), name="{}.jpg")
    views = [{"depth": "0.png", "color": "0.jpg", "camera": {**CAMERA, "t": [x, 0, 0]}} for x in (0, 1)]
    ffmpeg("-i", manifest(tmp_path, views), "-map", 0, "-ply", 1, "-f", "depthmovie", tmp_path / "out/capture.json")
    header, points = (tmp_path / "out/points/000000.ply").read_bytes().split(b"end_header\n")
    assert b"element vertex 2\n" in header
    cloud = np.frombuffer(points, [("place", "<f4", 3), ("color", "u1", 3)])
    assert np.allclose(cloud["place"], [[0.2, 0.1, 2], [-0.8, 0.1, 2]])
    assert np.allclose(cloud["color"], [200, 40, 10], atol=3)
