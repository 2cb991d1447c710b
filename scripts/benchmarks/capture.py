"""Reading a capture.

The `depthmovie` demuxer beside `image2` with its threaded PNG decoder, on the same 16-bit PNG files of one view, with
all cores and no output. Each real clip is repeated to the stated length.
"""
import json
import shutil
from pathlib import Path

from harness import Bench, Target, geometric_mean

CLIPS = ["fall", "kitchen", "robot"]


def make_capture(bench: Bench, clip: str, frames: int) -> Path:
    folder = bench.scratch / f"{clip}-{frames}"
    folder.mkdir()
    images = [Path(shutil.copy(image, folder / f"source-{image.name}"))
              for image in sorted((bench.data / clip / "depth").glob("*.png"))]
    for number in range(frames):
        (folder / f"{number}.png").hardlink_to(images[number % len(images)])
    (folder / "capture.json").write_text(json.dumps({"depthmovie": 1, "views": [{"depth": "%d.png"}]}))
    return folder


def run(bench: Bench) -> None:
    frames, repeat = (2000, 5) if bench.full else (300, 2)
    rows: list[list[str | float]] = []
    ratios, peaks = [], []
    for clip in CLIPS:
        folder = make_capture(bench, clip, frames)
        ours = bench.ffmpeg("-i", folder / "capture.json", "-f", "null", "-", repeat=repeat)
        peer = bench.ffmpeg("-i", folder / "%d.png", "-f", "null", "-", repeat=repeat)
        ratios.append(peer.wall / ours.wall)
        peaks.append(ours.peak_mb)
        rows.append([clip, frames / ours.wall, frames / peer.wall, ratios[-1], peer.cpu / ours.cpu])
    long_capture = make_capture(bench, CLIPS[-1], 4 * frames) / "capture.json"
    longer = bench.ffmpeg("-i", long_capture, "-f", "null", "-", repeat=repeat)

    bench.page.text(f"{frames} frames of 640x480 a clip.")
    bench.page.table(["clip", "depthmovie, frames/s", "image2, frames/s", "speed ratio", "ratio by CPU time"], rows)
    bench.page.targets([Target("speed against image2", 1, geometric_mean(ratios), "x"),
                        Target("peak memory at four times the length", 1.1, longer.peak_mb / peaks[-1], "x", True)])
