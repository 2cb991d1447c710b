"""Live delay

`examples/live.sh` sends lossless depth and H.264 colour over UDP on loopback, and the far end draws a new viewpoint
with `freeview`. The input is synthetic (`studiosrc` with sensor noise, in a room), fed raw through a pipe at 30 frames
a second. The delay runs from the moment a frame is due at the sender's pipe until its picture leaves the receiver. It
leaves out the camera, a real network and the display. Sender and receiver share this machine. The first second, in
which both start up, is not counted.
"""
import json
import os
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import IO, Any

import numpy as np
from harness import Bench, Failed
from harness.bench import BUILD, ROOT

RATE = 30


def prepare(bench: Bench, views: int, size: str, seconds: int) -> tuple[Path, list[int]]:
    """A raw movie, and where each instant ends in it. Its cameras go into a manifest."""
    raw = bench.scratch / "raw.nut"
    studio = f"studiosrc=views={views}:size={size}:duration={seconds}:noise=tof:scenery=room:color=1"
    bench.ffmpeg("-filter_complex", f"{studio}[d0][c];[d0]split[d][rig]", "-map", "[d]", "-map", "[c]",
                 "-c:v", "rawvideo", "-pix_fmt:v:1", "yuv420p", "-write_index", 0, raw,
                 "-map", "[rig]", "-frames:v", 1, "-f", "depthmovie", bench.scratch / "capture.json")
    colour = json.loads(bench.ffprobe("-select_streams", "v:1", "-show_entries", "packet=pos,size", "-of", "json", raw))
    return raw, [int(packet["pos"]) + int(packet["size"]) for packet in colour["packets"]]


def live(bench: Bench, *arguments: str, **pipes: Any) -> "subprocess.Popen[bytes]":
    return subprocess.Popen([ROOT / "examples/live.sh", *arguments], cwd=bench.scratch,
                            env={**os.environ, "FFMPEG": str(BUILD / "bin/ffmpeg")}, **pipes)


def arrivals(checksums: IO[bytes]) -> dict[int, float]:
    return {int(line.split(b",")[2]): time.monotonic() for line in checksums if not line.startswith(b"#")}


def delays(bench: Bench, raw: Path, ends: list[int]) -> list[float]:
    """In milliseconds, for the frames that arrived."""
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        url = f"udp://127.0.0.1:{probe.getsockname()[1]}"
    with live(bench, "receive", f"{url}?localaddr=127.0.0.1&buffer_size=8000000&timeout=3000000", "-v", "fatal",
              "-copyts", "-filter_complex", "[0:0][0:1]freeview=yaw=20", "-fps_mode", "passthrough",
              "-enc_time_base", f"1/{RATE}", "-threads", "1", "-flush_packets", "1", "-f", "framecrc", "-",
              stdout=subprocess.PIPE) as receiver, ThreadPoolExecutor() as pool:
        assert receiver.stdout
        arrived = pool.submit(arrivals, receiver.stdout)
        time.sleep(0.5)
        if receiver.poll() is not None:
            raise Failed("the receiver did not start")
        with live(bench, "send", f"{url}?pkt_size=1316", "-v", "error", "-probesize", "32", "-f", "nut",
                  "-threads", "1", "-i", "-", "-map", "0", "-filter:v:0", "setrig=file=capture.json",
                  stdin=subprocess.PIPE) as sender, raw.open("rb") as frames:
            assert sender.stdin
            start = time.monotonic() + 0.3
            for frame, end in enumerate(ends):
                data = frames.read(end - frames.tell())
                time.sleep(max(start + frame / RATE - time.monotonic(), 0))
                sender.stdin.write(data)
                sender.stdin.flush()
        times = arrived.result()
    if sender.returncode or receiver.returncode or not times:
        raise Failed("the stream did not arrive")
    # The last frames wait for the receiver's timeout, because nothing follows them.
    return [1000 * (times[frame] - start - frame / RATE) for frame in range(RATE, len(ends) - 10) if frame in times]


def run(bench: Bench) -> None:
    seconds = 20 if bench.full else 4
    rows: list[list[str | int | float]] = []
    for views, size in ((1, "320x288"), (2, "320x288"), (1, "640x576")):
        bench.progress(f"{views} x {size}")
        raw, ends = prepare(bench, views, size, seconds)
        measured = delays(bench, raw, ends)
        raw.unlink()
        figures = np.percentile(measured or [np.nan], [50, 95, 100])
        rows.append([views, size, f"{len(measured)} of {len(ends) - RATE - 10}", *map(float, figures)])
    bench.page.table(["views", "size", "frames drawn", "median, ms", "95th percentile, ms", "largest, ms"], rows, 0)
    bench.page.text(f"Each run lasts {seconds} s. One frame lasts 33 ms.")
