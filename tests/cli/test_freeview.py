import os
import subprocess

import numpy as np
import pytest
from tools import BIN, DATA, ffmpeg, needs_data, read_frames, refusal

STUDIO = "studiosrc=color=1:views=8:size=128x96:scenery=room:rate=10:duration=0.3[d][c]"


def draw(chain, studio=STUDIO):
    return read_frames("-filter_complex", f"{studio};{chain}", pix_fmt="rgb24")


def camera(view):
    graph = f"{STUDIO};[c]selectview={view}[v]"
    done = ffmpeg("-filter_complex", graph, "-map", "[d]", "-f", "null", "-", "-map", "[v]", "-f", "rawvideo", "-")
    return np.frombuffer(done.stdout, np.uint8).reshape(-1, 96, 128, 3)


def psnr(a, b):
    return 10 * np.log10(255 ** 2 / np.mean((a.astype(float) - b) ** 2))


@pytest.fixture(scope="module")
def movie(tmp_path_factory):
    path = tmp_path_factory.mktemp("freeview") / "show.mkv"
    ffmpeg("-filter_complex", STUDIO, "-map", "[d]", "-map", "[c]", "-c:v:0", "proxydepth",
           "-c:v:1", "libx264", "-pix_fmt:v:1", "yuv444p", "-crf", 10, path)
    return path


def test_a_rig_camera_gives_its_own_picture():
    assert np.array_equal(draw("[d][c]freeview=view=cam3"), camera(3))
    assert np.array_equal(draw("[d][c]freeview=view=2*n")[2], camera(4)[2])


def test_a_left_out_camera_is_redrawn_from_the_others():
    truth = camera(2)
    assert 22 < psnr(draw("[d][c]freeview=view=2:exclude=2"), truth) < 60
    assert psnr(camera(1), truth) < 20


def test_colour_stored_bottom_up_gives_the_same_picture():
    view = "freeview=yaw=20:size=150x90"
    bottom_up = draw(f"[c]format=rgb24,vflip,copy,vflip[f];[d][f]{view}")
    assert np.abs(bottom_up.astype(int) - draw(f"[d][c]{view}")).max() <= 1


def test_expression_path_and_command_agree(tmp_path):
    expected = draw("[d][c]freeview=yaw=100*t:pitch=5:distance=2:size=160x90")
    assert expected.shape == (3, 90, 160, 3) and psnr(expected[0], expected[2]) < 22
    path = tmp_path / "path.txt"
    path.write_text("# time yaw pitch distance\n0 0 5 2\n1 100 5 2\n", encoding="utf-16")
    assert np.array_equal(draw(f"[d][c]freeview=path={path}:size=160x90"), expected)
    commanded = draw("[d]sendcmd=c='0.2 freeview yaw 20'[e];[e][c]freeview=pitch=5:distance=2:size=160x90")
    assert np.array_equal(commanded[2], expected[2])


def test_a_bad_command_leaves_the_viewpoint():
    graph = f"{STUDIO};[d]sendcmd=c='0.1 freeview view nowhere'[e];[e][c]freeview=view=1"
    assert ffmpeg("-filter_complex", graph, "-f", "null", "-").stderr.count("stays where it was") == 1
    assert np.array_equal(read_frames("-filter_complex", graph, pix_fmt="rgb24"), camera(1))


def test_one_camera_turns_around_what_it_sees():
    frames = draw("[d]selectview=0[e];[c]selectview=0[f];[e][f]freeview=yaw=15*n",
                  "studiosrc=color=1:size=128x96:rate=100:duration=0.03[d][c]")
    columns = [np.nonzero(frame.max(axis=2) > 40)[1].mean() for frame in frames]
    assert np.ptp(columns) < 8 and not np.array_equal(frames[0], frames[2])


@pytest.mark.parametrize("colour", ["null", "scale=iw*2:ih*2"])
def test_colour_from_a_stock_codec_takes_the_depths_cameras(movie, colour):
    arguments = ("-i", movie, "-filter_complex", f"[0:v:1]{colour}[c];[0:v:0][c]freeview=view=5")
    assert psnr(read_frames(*arguments, pix_fmt="rgb24"), camera(5)) > 28
    assert ffmpeg(*arguments, "-f", "null", "-").stderr.count("registered to the depth") == 1


@pytest.mark.parametrize("chain, words", [
    ("[0:v:1]scale=100:100[c];[0:v:0][c]freeview", "setrig"),
    ("[0:v:0]sidedata=delete[d];[d][0:v:1]freeview", "no calibration"),
    ("[0:v:1][0:v:0]freeview", "depth first"),
    ("[0:v:0][0:v:1]freeview=view=8", "no view '8'"),
    ("[0:v:0][0:v:1]freeview=yaw=1/0", "yaw is"),
    ("[0:v:0][0:v:1]freeview=distance=-1", "distance is -1"),
    ("[0:v:0][0:v:1]freeview=exclude=0-7", "leaves no view"),
    ("[0:v:0][0:v:1]freeview=path=absent.txt", "absent.txt: No such file"),
])
def test_refusals_name_the_cause(movie, chain, words):
    assert words in refusal("-i", movie, "-filter_complex", chain, "-f", "null", "-")


@pytest.mark.skipif(not (BIN / "ffplay").exists(), reason="ffplay is not built")
def test_plays_in_ffplay(movie):
    graph = f"movie={movie.name}:s=v\\\\:0+v\\\\:1[d][c];[d][c]freeview=yaw=30*t"
    done = subprocess.run([BIN / "ffplay", "-autoexit", "-noframedrop", "-f", "lavfi", graph, "-vf", "showinfo"],
                          env={**os.environ, "SDL_VIDEODRIVER": "dummy", "SDL_AUDIODRIVER": "dummy"},
                          cwd=movie.parent, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0 and done.stderr.count(" s:128x96 ") == 3, done.stderr


@needs_data
@pytest.mark.parametrize("name, least", [("ring8-a", 23), ("breakdancers", 29)])
def test_real_left_out_camera(name, least):
    source = ("-i", DATA / name / "capture.json")
    drawn = read_frames(*source, "-filter_complex", "[0:v:0][0:v:1]freeview=view=1:exclude=1", pix_fmt="rgb24")
    assert psnr(drawn, read_frames(*source, "-map", "0:v:1", "-vf", "selectview=1", pix_fmt="rgb24")) > least
