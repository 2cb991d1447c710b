"""setrig with every calibration format, rigstack and depthconvert."""
import json

import numpy as np
import pytest
from captures import K, graph_rigs, noise, project
from tools import DATA, ffmpeg, needs_data, raw_input, read_frames

# One camera in each format: turned 90 degrees about z, and 2 m from the origin. It sees POINT at PIXEL.
POINT, PIXEL = np.array([0.1, 0.2, 0]), [3, 9]
R, FLAT_K, QUARTER, HALF = [[0, -1, 0], [1, 0, 0], [0, 0, 1]], sum(K, []), np.pi / 2, 0.5 ** 0.5
LENS = "50 0 8\n0 60 6\n0 0 1\n"
FILES = {
    "msr": {"file": "0\n50 0 8\n0 -60 5\n0 0 1\n0 0\n0 -1 0 0\n1 0 0 0\n0 0 1 2\n"},
    "opencv yaml": {"file": f"%YAML:1.0\ncameraMatrix: {FLAT_K}\nrvec: [0, 0, {QUARTER}]\ntvec: [0, 0, 2]\n"},
    "opencv xml": {"file": f"<opencv_storage><K>{LENS}</K><R>0 0 {QUARTER}</R><T>0 0 2</T></opencv_storage>"},
    "easymocap": {"file": f"names: [a]\nK_a: {FLAT_K}\n", "extri.yml": f"names: [a]\nRot_a: {R}\nT_a: [0, 0, 2]\n"},
    "colmap": {"file": "1 PINHOLE 16 12 50 60 8.5 6.5\n", "images.txt": f"1 {HALF} 0 0 {HALF} 0 0 2 1 a.png\n\n"},
    "panoptic": {"file": {"cameras": [{"name": "a", "K": K, "R": R, "t": [[0], [0], [200]]}]}},
    "open3d": {"file": {"intrinsic": {"intrinsic_matrix": [50, 0, 0, 0, 60, 0, 8, 6, 1]},
                        "extrinsic": [0, 1, 0, 0, -1, 0, 0, 0, 0, 0, 1, 0, 0, 0, 2, 1]}},
    "miv": {"file": {"cameras": [{"Name": "a", "Projection": "Perspective", "Focal": [50, 60], "Position": [0, 0, -2],
                                  "Principle_point": [8.5, 6.5], "Rotation": [0, -90, 0]}]}},
    "pose2sim": {"file": f"[a]\nmatrix = {K}\ndistortions = [0, 0, 0, 0]\nrotation = [0, 0, {QUARTER}]\n"
                         "translation = [0, 0, 2]\n"},
    "nerf": {"file": {"fl_x": 50, "fl_y": 60, "cx": 8.5, "cy": 6.5, "frames": [
        {"transform_matrix": [[0, -1, 0, 0], [-1, 0, 0, 0], [0, 0, -1, -2], [0, 0, 0, 1]]}]}},
    "log": {"file": LENS, "trajectory": "0 0 1\n0 1 0 0\n-1 0 0 0\n0 0 1 -2\n0 0 0 1\n"},
    "tum": {"file": LENS, "trajectory": f"# poses\n5.0 0 0 -2 0 0 {-HALF} {HALF}\n"},
}


def rig_after(options, size="16x12"):
    return graph_rigs(f"color=s={size}:d=0.04,format=gray,setrig={options}")[0]


@pytest.mark.parametrize("name", FILES)
def test_each_format_projects_a_known_point(tmp_path, name):
    for file, content in FILES[name].items():
        text = content if isinstance(content, str) else json.dumps(content)
        (tmp_path / file).write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    options = ":".join(f"{key}={tmp_path / key}" for key in ("file", "trajectory") if key in FILES[name])
    assert np.allclose(project(rig_after(options), POINT), PIXEL)


@needs_data
def test_real_calibrations():
    folder = DATA / "calibration"
    for file in folder.glob("*/*"):
        if file.name != "A01.json":
            lens = f"file={folder}/open3d/camera_primesense.json,setrig="
            assert "view0_K" in rig_after(f"{lens}file={file}", "640x480"), file
    done = ffmpeg("-f", "lavfi", "-i", f"color,setrig={folder}/miv/A01.json", "-f", "null", "-", check=False)
    assert done.returncode != 0 and "is Equirectangular" in done.stderr


def test_rigstack_pairs_by_time(tmp_path):
    first, second = noise(5, 1), noise(4, 2)
    late = "settb=AVTB,setpts=(N+2+gte(N\\,1))/30/TB+170"
    arguments = [*raw_input(tmp_path / "a", first), *raw_input(tmp_path / "b", second, "gray16be"),
                 "-filter_complex", f"[1]{late}[late];[0][late]rigstack"]
    expected = np.zeros((7, 12, 32), int)
    expected[:5, :, :16], expected[[2, 4, 5, 6], :, 16:] = first, second
    assert np.array_equal(read_frames(*arguments), expected)
    source = "color=s=4x4:r=10:d={},format=gray"
    stacked = graph_rigs(f"{source.format(0.2)}[a];{source.format(0.1)}[b];[a][b]rigstack")
    assert [rig["view1_missing"] for rig in stacked] == [0, 1]


def test_float_metres(tmp_path):
    source = raw_input(tmp_path / "raw", [[[np.nan, np.inf, -1, 70, 0, 1.5, 65.535, 0.001]]], "grayf32le")
    assert read_frames(*source, "-vf", "depthconvert").ravel().tolist() == [0, 0, 0, 0, 0, 1500, 65535, 1]
    messages = ffmpeg(*source, "-vf", "depthconvert", "-f", "null", "-").stderr
    assert "1 NaN, 1 infinite, 1 negative, 1 too far" in messages


@pytest.mark.parametrize("options, codes", [("unit=0.0001", [0, 10000, 20000, 40000]),
                                            ("to=inverse:near=1:far=4", [0, 65535, 21845, 1]),
                                            ("to=disparity:baseline=0.1:focal=400", [0, 640, 320, 160])])
def test_depthconvert_there_and_back(tmp_path, options, codes):
    depth = [[[0, 1000, 2000, 4000]]]
    source = raw_input(tmp_path / "raw", depth)
    assert read_frames(*source, "-vf", f"depthconvert={options}").ravel().tolist() == codes
    back = f"depthconvert={options},depthconvert=format=grayf32le,depthconvert"
    assert read_frames(*source, "-vf", back).tolist() == depth
