"""examples/live.sh over UDP on loopback. The test stands between sender and receiver, and withholds datagrams."""
import os
import socket
import subprocess
import time

import numpy as np
import pytest
from loopback import free_port, wait_until_open
from tools import BIN, ROOT, ffmpeg, ffprobe, read_frames

FRAMES, GOP = 30, 6
STUDIO = f"studiosrc=views=2:size=160x144:duration={FRAMES / 30}:color=1:noise=tof:scenery=room:model=%s[d][c]"
BODY = '{"depthmovie_model": 1, "bodies": [{"shape": {"waist_girth": 1.25}}]}'
DEPTH_PID, COLOUR_PID = 0x100, 0x101


def live(*arguments):
    return subprocess.Popen([ROOT / "examples/live.sh", *map(str, arguments)],
                            env={**os.environ, "FFMPEG": str(BIN / "ffmpeg"), "GOP": str(GOP)})


def ts_packets(datagram):
    return [datagram[at:at + 188] for at in range(0, len(datagram), 188)]


def pid(packet):
    return int.from_bytes(packet[1:3], "big") & 0x1fff


def starts_depth_frame(datagram):
    return any(packet[1] & 0x40 and pid(packet) == DEPTH_PID for packet in ts_packets(datagram))


def by_frame(movie):
    """By frame number: the pixels and the side data."""
    frames = ffprobe("-show_frames", movie)["frames"]
    return {round(float(frame["pts_time"]) * 30): (pixels.tobytes(), frame["side_data_list"])
            for frame, pixels in zip(frames, read_frames("-i", movie), strict=True)}


@pytest.fixture(scope="module")
def studio(tmp_path_factory):
    """A capture whose body is not the default one, so that it has to be sent."""
    folder = tmp_path_factory.mktemp("live")
    (folder / "body.json").write_text(BODY)
    ffmpeg("-filter_complex", STUDIO % (folder / "body.json"), "-map", "[d]", "-map", "[c]", "-c:v:0", "proxydepth",
           "-c:v:1", "rawvideo", folder / "studio.nut")
    ffmpeg("-i", folder / "studio.nut", "-map", "0:0", "-c", "copy", folder / "depth.nut")
    return folder


@pytest.fixture(scope="module")
def sent(studio):
    """For each frame, the sender's datagrams."""
    frames = []
    with socket.socket(type=socket.SOCK_DGRAM) as relay:
        relay.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 23)
        relay.bind(("127.0.0.1", 0))
        relay.settimeout(0.1)
        with live("send", f"udp://127.0.0.1:{relay.getsockname()[1]}?pkt_size=1316", "-v", "error",
                  "-readrate", 1, "-readrate_initial_burst", 0.01, "-i", studio / "studio.nut", "-map", 0) as sender:
            while True:
                has_ended = sender.poll() is not None
                try:
                    datagram = relay.recv(2048)
                except TimeoutError:
                    if has_ended:
                        break
                    continue
                if starts_depth_frame(datagram):
                    frames.append([])
                frames[-1].append(datagram)
    assert sender.returncode == 0 and len(frames) == FRAMES
    return frames


def receive(folder, frames):
    """The depth that the far end decodes from those datagrams, and the pictures that it draws, by frame number."""
    port = free_port(socket.SOCK_DGRAM)
    with live("receive", f"udp://127.0.0.1:{port}?localaddr=127.0.0.1&buffer_size=8000000&timeout=1500000",
              "-v", "fatal", "-copyts", "-fps_mode", "passthrough", "-map", "0:0", "-c:v", "proxydepth",
              folder / "depth.nut", "-filter_complex", "[0:0][0:1]freeview=yaw=20[view]", "-map", "[view]",
              "-fps_mode", "passthrough", "-enc_time_base", "1/30", "-c:v", "rawvideo",
              folder / "view.nut") as receiver, socket.socket(type=socket.SOCK_DGRAM) as relay:
        wait_until_open(receiver, "udp", port)
        for datagrams in frames:
            for datagram in datagrams:
                relay.sendto(datagram, ("127.0.0.1", port))
            time.sleep(1 / 30)
    assert receiver.returncode == 0
    assert ffprobe("-show_streams", folder / "depth.nut")["streams"][0]["r_frame_rate"] == "30/1"
    numbers = [round(float(packet["pts_time"]) * 30)
               for packet in ffprobe("-show_packets", folder / "view.nut")["packets"]]
    return by_frame(folder / "depth.nut"), dict(zip(numbers, read_frames("-i", folder / "view.nut", pix_fmt="rgb24")))


@pytest.fixture(scope="module")
def undamaged(sent, tmp_path_factory):
    return receive(tmp_path_factory.mktemp("whole"), sent)


def check(received, undamaged, expected):
    depth, views = received
    assert list(depth) == list(views) == expected
    for frame in expected:
        assert depth[frame] == undamaged[0][frame], frame
        assert np.array_equal(views[frame], undamaged[1][frame]), frame


def test_the_far_end_has_the_exact_depth_rig_pose_and_model(studio, undamaged):
    depth, views = undamaged
    assert depth == by_frame(studio / "depth.nut") and len(depth) == len(views) == FRAMES
    assert {entry["side_data_type"] for entry in depth[0][1]} == {"Camera rig", "Proxy pose", "Proxy model"}
    drawn = read_frames("-i", studio / "studio.nut", "-filter_complex", "[0:0][0:1]freeview=yaw=20", pix_fmt="rgb24")
    assert drawn.std() > 20 and np.abs(drawn.astype(int) - list(views.values())).mean() < 8


def test_a_receiver_that_joins_late_starts_at_the_next_key_frame(tmp_path, sent, undamaged):
    check(receive(tmp_path, [sent[6][3:], *sent[7:]]), undamaged, list(range(12, FRAMES)))


def test_after_a_loss_it_is_exact_from_the_next_key_frame(tmp_path, sent, undamaged):
    damaged = [list(datagrams) for datagrams in sent]
    del damaged[3][2]   # inside a frame
    damaged[11] = []    # all of the frame before a key frame
    del damaged[18][0]  # the start of a key frame
    check(receive(tmp_path, damaged), undamaged, [*range(3), *range(6, 11), *range(12, 18), *range(24, FRAMES)])


def test_lost_colour_leaves_the_depth_exact(tmp_path, sent, undamaged):
    damaged = [list(datagrams) for datagrams in sent]
    damaged[8] = [b"".join(packet for packet in ts_packets(datagram) if pid(packet) != COLOUR_PID)
                  for datagram in sent[8]]
    depth, views = receive(tmp_path, [filter(None, datagrams) for datagrams in damaged])
    assert depth == undamaged[0]
    wrong = {frame for frame in range(FRAMES) if not np.array_equal(views[frame], undamaged[1][frame])}
    assert wrong and wrong <= set(range(8, 12))
