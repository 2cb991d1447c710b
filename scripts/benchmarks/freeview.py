"""Free-viewpoint rendering

`freeview` with its default options. For quality, each camera in turn is left out with `exclude` and drawn from the
others; PSNR is over RGB. For speed, one thread draws a moving 1280x720 view from 8 cameras, and one thread decodes the
same depth from FFV1 (`-level 3 -g 30`).
"""
import json
from pathlib import Path
from statistics import mean

import numpy as np
from _pictures import RAW_RGB, psnr, rgb_frames
from harness import Bench, Target

REAL = ("ring8-a", "ring8-b", "ring8-c", "breakdancers")
STUDIOS = {"studio, room, sensor noise": "scenery=room:noise=tof", "studio, room, no noise": "scenery=room",
           "studio, actor alone, sensor noise": "scenery=none:noise=tof"}


def left_out(bench: Bench, manifest: Path) -> tuple[list[float], list[float]]:
    """Each camera's PSNR, and that of the best other camera's picture; over the mask if there is one."""
    views = json.loads(manifest.read_text())["views"]

    def each_view(streams: str, make: str) -> bytes:
        count = range(len(views))
        graph = [f"[0:v:{stream}]split={len(views)}" + "".join(f"[s{stream}v{view}]" for view in count)
                 for stream in streams]
        graph += ["".join(f"[s{stream}v{view}]" for stream in streams) + f"{make.format(view)}[o{view}]"
                  for view in count]
        graph.append("".join(f"[o{view}]" for view in count) + f"vstack={len(views)},sidedata=delete")
        return bench.ffmpeg("-i", manifest, "-filter_complex", ";".join(graph), *RAW_RGB).stdout

    drawn = rgb_frames(each_view("01", "freeview=view={0}:exclude={0}"), len(views))
    truth = rgb_frames(each_view("1", "selectview={0}"), len(views))
    masks = np.ones(truth.shape[:2], bool)
    if "mask" in views[0]:
        masks = rgb_frames(each_view("2", "selectview={0}"), len(views))[:, :, 0] > 127
    return ([psnr(drawn[view][mask], truth[view][mask]) for view, mask in enumerate(masks)],
            [max(psnr(truth[other][mask], truth[view][mask]) for other in range(len(views)) if other != view)
             for view, mask in enumerate(masks)])


def time_frames(bench: Bench, source: list[str | Path], streams: str) -> tuple[float, float]:
    """Milliseconds of CPU time for a frame, of freeview and of FFV1. `streams` makes [d] and [c] from one instant."""
    count = 120 if bench.full else 40

    def drawing(frames: int) -> float:
        graph = (f"{streams};[d]loop={frames - 1}:1,setpts=N/30/TB[e];"
                 f"[e][c]freeview=yaw={360 / count}*n:size=1280x720")
        return bench.ffmpeg("-filter_complex_threads", 1, *source, "-filter_complex", graph, "-f", "null", "-",
                            repeat=2).cpu

    def decoding(frames: int) -> float:
        movie = bench.scratch / "ffv1.mkv"
        bench.ffmpeg(*source, "-filter_complex", f"{streams};[d]loop={frames - 1}:1,setpts=N/30/TB[e]", "-map", "[e]",
                     "-fps_mode", "passthrough", "-c:v", "ffv1", "-level", 3, "-g", 30, movie,
                     "-map", "[c]", "-f", "null", "-")
        return bench.ffmpeg("-threads", 1, "-i", movie, "-f", "null", "-", repeat=2).cpu

    return 1000 * (drawing(count + 2) - drawing(2)) / count, 1000 * (decoding(12) - decoding(2)) / 10


def run(bench: Bench) -> None:
    if bench.has_data:
        bench.page.heading("A left-out camera")
        bench.page.text("""
            `ring8` is a ring of real Azure Kinects, about 45 degrees apart, and is judged over the person's mask.
            `breakdancers` has two cameras here, so each is drawn from the other alone, and is judged over the whole
            picture. The last column is the best that another camera's picture does with no warping.""")
        rows = []
        for name in REAL:
            bench.progress(name)
            drawn, unwarped = left_out(bench, bench.data / name / "capture.json")
            rows.append((name, len(drawn), mean(drawn), min(drawn), max(drawn), mean(unwarped)))
        bench.page.table(["capture", "cameras", "mean dB", "worst", "best", "unwarped"], rows)

    times = {f"{name} (synthetic, 640x576)": time_frames(bench, [], f"studiosrc=color=1:duration=0.03:{options}[d][c]")
             for name, options in STUDIOS.items()}
    if bench.has_data:
        times["ring8-a (1024x1024)"] = time_frames(bench, ["-i", bench.data / "ring8-a/capture.json"],
                                                   "[0:v:0]null[d];[0:v:1]format=rgb24[c]")
    bench.page.heading("Speed")
    bench.page.text("""
        One instant is repeated while the view goes once round. `freeview` keeps nothing from one frame for the next.
        Start-up is subtracted on both sides, and the colour is already `rgb24`.""")
    bench.page.table(["capture", "freeview ms", "FFV1 ms"], [(name, *pair) for name, pair in times.items()], digits=1)
    bench.page.targets(Target(f"time over FFV1's: {name}", 1, ours / theirs, at_most=True)
                       for name, (ours, theirs) in times.items())
