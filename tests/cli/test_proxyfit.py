"""proxyfit, on what studiosrc films and on the real captures."""
import re

import numpy as np
import pytest

from tools import DATA, ffmpeg, needs_data, raw_input, read_frames, refusal, side_data

STUDIO = "studiosrc=size=200x180:duration=0.1"
COLOR = ":color=1[depth][color];[depth]nullsink;[color]"
MASK = "proxyrender=output=mask"


def masks(graph):
    return read_frames("-filter_complex", f"{graph},{MASK}", pix_fmt="gray") > 0


def overlap(a, b):
    return (a & b).sum() / (a | b).sum()


def metadata(*arguments):
    """Each key's values over the frames, and the log. The last argument is a filter graph."""
    log = ffmpeg(*arguments[:-1], arguments[-1] + ",metadata=print", "-f", "null", "-").stderr
    values = {}
    for key, value in re.findall(r"lavfi\.proxyfit\.([\w.]+)=(\S+)", log):
        values.setdefault(key, []).append(float(value))
    return values, log


@pytest.mark.parametrize("pix_fmt", ["gray16le", "gray16be"])
def test_depth_passes_unchanged_and_gets_a_pose(pix_fmt):
    source = f"{STUDIO}:views=4:noise=tof:scenery=floor:proxy=none,format={pix_fmt}"
    assert np.array_equal(read_frames("-filter_complex", source + ",proxyfit", pix_fmt=pix_fmt),
                          read_frames("-filter_complex", source, pix_fmt=pix_fmt))
    assert overlap(masks(source + ",proxyfit"), masks(STUDIO + ":views=4")) > 0.85


@pytest.mark.parametrize("pix_fmt", ["rgb24", "bgra", "nv12", "yuyv422", "yuv420p10be"])
def test_colour_is_read_in_its_own_format(pix_fmt):
    source = f"{STUDIO}:views=4:proxy=none{COLOR}format={pix_fmt}"
    done = ffmpeg("-v", "verbose", "-filter_complex", f"{source},proxyfit,metadata=print", "-f", "null", "-")
    assert f", {pix_fmt}" in done.stderr.split("Output #0")[1]
    assert [float(value) > 0.75 for value in re.findall(r"proxyfit.confidence=(\S+)", done.stderr)] == [True] * 3


def test_an_attached_pose_is_ignored():
    poses = [side_data(f"{STUDIO}:views=2:{options},proxyfit", "Proxy pose", options=("-f", "lavfi"))
             for options in ("proxy=none", "joint_noise=40")]
    assert poses[0] == poses[1] and None not in poses[0]


def test_each_frame_has_its_error_and_confidence():
    values, log = metadata("-filter_complex", STUDIO + ":views=4:actors=2,proxyfit=actors=2")
    assert values["actors"] == [2, 2, 2]
    assert values["error"] == [max(pair) for pair in zip(values["0.error"], values["1.error"])]
    assert 0 < max(values["error"]) < 15 and min(values["confidence"]) > 0.85
    assert "fitted 3 of 3 frames" in log


def test_nobody_in_view_gives_no_pose_and_one_warning():
    graph = STUDIO + ":views=2:scenery=room,proxyfit=near=3.6"
    values, log = metadata("-filter_complex", graph)
    assert values == {"actors": [0, 0, 0], "confidence": [0, 0, 0]}
    assert log.count("found nobody") == 1
    for kind in ("Proxy pose", "Proxy model"):
        assert side_data(graph, kind, options=("-f", "lavfi")) == [None] * 3


def test_a_mask_chooses_whom_to_fit():
    source = f"{STUDIO}:views=4:scenery=room,split[a][b];[b]{MASK}"
    assert metadata("-filter_complex", source + "[m];[a][m]proxyfit=mask=1")[0]["actors"] == [1, 1, 1]
    assert metadata("-filter_complex", source + ",lut=c0=0[m];[a][m]proxyfit=mask=1")[0]["actors"] == [0, 0, 0]


def test_a_mask_gives_the_silhouettes_in_colour():
    graph = f"{STUDIO}:views=5:backdrop=1:color=1[d][c];[d]{MASK}[m];[c][m]proxyfit=mask=1"
    assert overlap(masks(graph), masks(STUDIO + ":views=5")) > 0.8


def test_one_colour_view_is_followed_from_a_first_pose():
    studio = "studiosrc=size=320x288:duration=0.7:views=1:backdrop=1"
    assert "give first_pose" in refusal("-filter_complex", f"{studio}{COLOR}proxyfit", "-f", "null", "-")
    fitted, truth = masks(f"{studio}{COLOR}proxyfit=first_pose=attached"), masks(studio)
    assert overlap(fitted[-1], truth[-1]) > 0.75 > overlap(truth[0], truth[-1])


def test_a_first_pose_in_numbers_places_the_root():
    pose = side_data(STUDIO + ":views=4", "Proxy pose", options=("-f", "lavfi"))[0]
    place = f"{pose['actor0_translation']} {pose['actor0_joint0_angles']}".replace(" ", "|")
    assert overlap(masks(f"{STUDIO}:views=4,proxyfit=first_pose={place}"), masks(STUDIO + ":views=4")) > 0.85


@pytest.mark.parametrize("size", ["1x1", "1x99", "17x13"])
def test_tiny_views_hold_nobody(size):
    for source in (",", COLOR):
        assert metadata("-filter_complex", f"studiosrc=s={size}:d=0.1:views=3{source}proxyfit")[0]["actors"] == [0] * 3


@pytest.mark.parametrize("graph, cause", [
    (",proxyfit=near=3:far=2", "less than far"),
    (",proxyfit=first_pose=1|2|3", "six numbers"),
    (":proxy=none,proxyfit=first_pose=attached", "has no pose"),
    (",proxyfit=model=absent.glb", "absent.glb"),
    (",format=grayf32le,proxyfit", "depthconvert"),
    (f",split[a][b];[b]{MASK},selectview=0[m];[a][m]proxyfit=mask=1", "the mask has 1 views"),
])
def test_refusals_name_the_cause(graph, cause):
    assert cause in refusal("-filter_complex", STUDIO + ":views=2" + graph, "-f", "null", "-")


def test_video_without_calibration_is_refused(tmp_path):
    source = raw_input(tmp_path / "in.raw", np.full((1, 8, 8), 1000))
    assert "no calibration" in refusal(*source, "-vf", "proxyfit", "-f", "null", "-")


@needs_data
@pytest.mark.parametrize("name", ["ring8-a", "ring8-b", "ring8-c"])
def test_real_people_are_fitted_with_no_hints(name):
    source = ("-i", DATA / name / "capture.json", "-map", "0:v:0")
    seen = read_frames(*source).astype(int)
    drawn = read_frames(*source, "-vf", "proxyfit,proxyrender").astype(int)
    assert overlap(seen > 0, drawn > 0) >= 0.8
    assert np.median(np.abs(seen - drawn)[(seen > 0) & (drawn > 0)]) <= 250


@needs_data
@pytest.mark.parametrize("name", ["kitchen", "robot"])
def test_real_furniture_is_nobody(name):
    values, _ = metadata("-i", DATA / name / "capture.json", "-map", "0:v:0", "-frames:v", 3, "-vf", "proxyfit")
    assert not any(values["actors"])


@needs_data
def test_a_users_rigged_mesh_is_fitted():
    model = DATA / "actors/Male_Adult_04.fbx"
    studio = f"{STUDIO}:views=4:model={model}"
    assert overlap(masks(f"{studio}:proxy=none,proxyfit=model={model}"), masks(studio + ":proxy=mesh")) > 0.85
