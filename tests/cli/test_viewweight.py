import os
import re
import socket
import struct
import subprocess
import threading

import numpy as np
import pytest
from tools import BIN, ffmpeg, read_frames, refusal

CELL = (96, 128)
STUDIO = "studiosrc=color=1:views=4:size=128x96:scenery=room:rate=10:duration={}[d][c]"
REGION = re.compile(r"region: \((\d+), (\d+)\) -> \((\d+), (\d+)\), qp offset: (\d+)/51")
WARNING = "Quality is even"


def offset_maps(log):
    """For each frame that showinfo printed, each pixel's QP offset, or None for even quality."""
    maps = []
    for block in re.split(r"\] n: *\d+ pts", log)[1:]:
        offsets = np.full((2 * CELL[0], 2 * CELL[1]), -1)
        for left, top, right, bottom, offset in (map(int, found) for found in REGION.findall(block)):
            offsets[top:bottom, left:right] = offset
        assert offsets.max() < 0 or offsets.min() >= 0
        maps.append(offsets if offsets.max() >= 0 else None)
    return maps


def weigh(options, seconds=0.3, before="null", after=""):
    graph = f"{STUDIO.format(seconds)};[c]{before}[m]{after};[m][d]{'[h]' if after else ''}viewweight={options}"
    log = ffmpeg("-filter_complex", f"{graph},showinfo=checksum=0", "-f", "null", "-").stderr
    return offset_maps(log), log


def view_means(offsets):
    return offsets.reshape(2, CELL[0], 2, CELL[1]).mean(axis=(1, 3)).ravel()


def best_views(maps):
    return [None if offsets is None else int(view_means(offsets).argmin()) for offsets in maps]


@pytest.fixture(scope="module")
def right():
    """The view that a yaw of 90 degrees leads to."""
    view = best_views(weigh("yaw=90")[0])[0]
    assert view in (1, 3)
    return view


def test_only_the_camera_at_the_viewpoint_keeps_its_quality():
    maps, log = weigh("view=2:particles=1:max_offset=20")
    assert view_means(maps[0]).tolist() == [20, 20, 0, 20] and WARNING not in log


def test_a_weight_of_one_half_costs_six_steps():
    maps, _ = weigh("state='0 0 0 1|180 0 0 1':particles=2:spread=0:subject=0|1|0:combine=mean")
    assert np.median(maps[0][:CELL[0], :CELL[1]]) == 6
    maps, _ = weigh("state='0 0 0 1|180 0 0 1':particles=2:spread=0:subject=0|1|0")
    assert np.median(maps[0][:CELL[0], :CELL[1]]) == 0


def test_motion_models(tmp_path, right):
    (tmp_path / "viewer.txt").write_text("0 0\n0.1 30\n0.2 30\n")
    options = f"viewer={tmp_path / 'viewer.txt'}:delay=0.2:particles=1"
    assert best_views(weigh(f"{options}:motion=static", 0.5)[0]) == [None, None, 0, 0, 0]
    assert best_views(weigh(f"{options}:motion=velocity", 0.5)[0]) == [None, None, 0, right, 0]


@pytest.mark.parametrize("content, expected, cause", [
    (None, [None] * 5, "No such file"),
    (b"", [None] * 5, "no viewer state"),
    (b"0 0\n", [0, 0, None, None, None], "stale"),
    (b"0 0\n0.1 0\n0.2 nan\n0.3 1,5\n0.4 180\n", [0, None, None, None, 2], "viewer.txt:3"),
    (b"0.2 180\n0.1 0\n", [None] * 5, "earlier"),
    (bytes(range(256)) * 9, [None] * 5, "viewer.txt"),
], ids=["missing", "empty", "stale", "malformed", "backwards", "binary"])
def test_bad_viewer_data_gives_even_quality_and_one_warning(tmp_path, content, expected, cause):
    if content is not None:
        (tmp_path / "viewer.txt").write_bytes(content)
    maps, log = weigh(f"viewer={tmp_path / 'viewer.txt'}:timeout=0.15:motion=static", 0.5)
    assert best_views(maps) == expected
    assert log.count(WARNING) == 1 and cause in next(line for line in log.splitlines() if WARNING in line)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_as_editors_save_them(tmp_path, encoding):
    (tmp_path / "viewer.txt").write_bytes("# time yaw\r\n0\t0\r\n\r\n0.2 180".encode(encoding))
    assert best_views(weigh(f"viewer={tmp_path / 'viewer.txt'}:motion=static")[0]) == [0, 0, 2]


def test_commands():
    commands = "sendcmd=c='0.1 viewweight state 180;0.2 viewweight state 180'"
    assert best_views(weigh("timeout=0.15:motion=static", 0.5, commands)[0]) == [None, 2, 2, 2, None]


def test_headtrack_drives_it():
    webcam = ";color=gray:s=160x120:r=10:d=0.3,drawbox=10:45:24:30:red:fill,headtrack=box=10|45|24|30:gain=8[h]"
    assert best_views(weigh("viewer=input:motion=static", after=webcam)[0]) == [2, 2, 2]


def watch_live(options, send, wanted):
    """Calls send() after each frame of a paced stream until a frame favours that view. Returns the log."""
    graph = f"{STUDIO.format(30)};[c]realtime=speed=3[m];[m][d]viewweight={options},showinfo=checksum=0"
    with subprocess.Popen([BIN / "ffmpeg", "-nostdin", "-nostats", "-filter_complex", graph, "-f", "null", "-"],
                          stderr=subprocess.PIPE, text=True) as process:
        log = ""
        try:
            for line in process.stderr:
                log += line
                if "color_range" in line and "showinfo" in line:
                    if best_views(offset_maps(log)[-1:]) == [wanted]:
                        return log
                    send()
        finally:
            process.kill()
    pytest.fail(log[-2000:])


def test_a_pipe_never_holds_the_video_up(tmp_path):
    pipe = tmp_path / "viewer"
    os.mkfifo(pipe)
    assert best_views(weigh(f"viewer={pipe}")[0]) == [None] * 3
    writer = threading.Thread(target=pipe.write_text, args=["5000 180\n"], daemon=True)
    writer.start()
    watch_live(f"viewer={pipe}:live=1", lambda: None, 2)


def test_opentrack_on_loopback(right):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as own:
        own.bind(("127.0.0.1", 0))
        port = own.getsockname()[1]
        options = rf"viewer='udp\://\:{port}':gain=2:motion=static"
        graph = f"{STUDIO.format(0.1)};[c][d]viewweight={options}"
        assert f"cannot listen at 127.0.0.1 port {port}" in refusal("-filter_complex", graph, "-f", "null", "-")

    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
        def send():
            sender.sendto(b"short", ("127.0.0.1", port))
            sender.sendto(struct.pack("<6d", -42, 0, -18, 0, 0, 0), ("127.0.0.1", port))

        log = watch_live(options, send, right)
    assert log.count(WARNING) == 1


def test_libx264_spends_less_and_keeps_the_watched_view(tmp_path):
    def code(chain):
        path = tmp_path / "out.mp4"
        ffmpeg("-filter_complex", f"{STUDIO.format(0.5)};{chain}", "-c:v", "libx264", "-pix_fmt", "yuv420p", path)
        return path.stat().st_size, read_frames("-i", path, pix_fmt="rgb24")[:, :CELL[0], :CELL[1]].astype(float)

    truth = read_frames("-filter_complex", f"{STUDIO.format(0.5)};[d][c]freeview", pix_fmt="rgb24")
    plain_size, plain = code("[c][d]viewweight")
    size, weighted = code("[c][d]viewweight=view=0:particles=1")
    assert size < 0.5 * plain_size
    assert np.mean((weighted - truth) ** 2) < 1.2 * np.mean((plain - truth) ** 2)


def test_proxydepth_honours_the_weights_within_its_bound(tmp_path):
    source = ("-f", "lavfi", "-i", "studiosrc=views=4:size=128x96:scenery=room:noise=tof:duration=0.1")
    coding = ("-c:v", "proxydepth", "-max_error", 1, "-weight_error", 30)
    ffmpeg(*source, *coding, tmp_path / "even.mkv")
    ffmpeg(*source, "-vf", "viewweight=depth_input=0:view=0:particles=1", *coding, tmp_path / "weighted.mkv")
    truth, decoded = read_frames(*source).astype(int), read_frames("-i", tmp_path / "weighted.mkv")
    error = np.abs(truth - decoded)
    assert error[:, :CELL[0], :CELL[1]].max() <= 1 and 5 < error.max() <= 30
    assert np.array_equal(truth == 0, decoded == 0)
    assert (tmp_path / "weighted.mkv").stat().st_size < 0.8 * (tmp_path / "even.mkv").stat().st_size


def test_swapped_inputs_are_named():
    assert "depth second" in refusal("-filter_complex", f"{STUDIO.format(0.1)};[d][c]viewweight", "-f", "null", "-")
