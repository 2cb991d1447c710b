"""The body proxy: drawing, likeness and side data

All input is synthetic, from `studiosrc`. Times are CPU time on one thread.
"""
import numpy as np
from harness import Bench

VIEWS = 8
ACTORS = [("Male_Adult_04.fbx", "94_01.bvh"), ("rb_female_adult_10.glb", "05_20-mb.bvh"),
          ("human-male.glb", "pirouette.bvh")]


def measure_speed(bench: Bench, frames: int) -> None:
    def milliseconds(graph: str, *options: str) -> float:
        usage = bench.ffmpeg("-filter_complex_threads", 1, "-filter_complex", f"studiosrc=views={VIEWS}{graph}",
                             "-frames:v", frames, "-threads", 1, *options, "-f", "null", "-", repeat=2)
        return 1000 * usage.cpu / frames / VIEWS

    source = milliseconds("")
    ffv1 = milliseconds("", "-c:v", "ffv1", "-level", "3") - source
    times = {"`studiosrc`": source, "`studiosrc=noise=tof`": milliseconds(":noise=tof"),
             "`proxyrender`": milliseconds(",proxyrender") - source,
             "`proxyrender=output=shaded`": milliseconds(",proxyrender=output=shaded") - source,
             "FFV1, encoding": ffv1}
    bench.page.heading("Speed")
    bench.page.text(f"The built-in body, {VIEWS} views of 640x576, {frames} frames.")
    bench.page.table(["job", "ms a view", "share of FFV1's time"],
                     [[job, time, time / ffv1] for job, time in times.items()])


def measure_likeness(bench: Bench) -> None:
    def depth(graph: str) -> "np.typing.NDArray[np.int32]":
        raw = bench.ffmpeg("-filter_complex", graph, "-f", "rawvideo", "-").stdout
        return np.frombuffer(raw, "<u2").astype(np.int32)

    rows: list[list[str | float]] = []
    for model, motion in ACTORS:
        studio = (f"studiosrc=views=4:size=320x288:rate=2:duration=5:model={bench.data}/actors/{model}"
                  f":motion={bench.data}/motion/{motion}")
        seen, proxy = depth(studio), depth(studio + ",proxyrender")
        both = (seen > 0) & (proxy > 0)
        rows.append([model, motion, float(both.sum() / np.count_nonzero(seen | proxy)),
                     float(np.median(np.abs(seen - proxy)[both]))])
    bench.page.heading("Likeness")
    bench.page.text("How near the studio's built-in body is to the mesh it stands for: 4 views of 320x288, 10 frames.")
    bench.page.table(["actor", "motion", "silhouette IoU", "median depth difference (mm)"], rows)


def measure_pose_bytes(bench: Bench, frames: int) -> None:
    def stream_bytes(options: str) -> int:
        movie = bench.scratch / "pose.mkv"
        bench.ffmpeg("-filter_complex", f"studiosrc=views=1:size=1x1{options}", "-frames:v", frames,
                     "-c:v", "proxydepth", "-g", 30, movie)
        return bench.stream_bytes(movie)

    motions = {"default": ""}
    if bench.has_data:
        motions |= {motion: f":motion={bench.data}/motion/{motion}" for _, motion in ACTORS}
    bench.page.heading("Side data")
    bench.page.text(f"Bytes a frame that the pose and the built-in body add to a stream, over {frames} frames "
                    "at 30 a second, with a key frame every 30.")
    bench.page.table(["motion", "exact", "`joint_noise=2`", "`joint_noise=5`"],
                     [[name, *((stream_bytes(f"{option}:joint_noise={noise}") - stream_bytes(f"{option}:proxy=none"))
                               / frames for noise in (0, 2, 5))] for name, option in motions.items()], digits=1)


def run(bench: Bench) -> None:
    frames = 300 if bench.full else 60
    measure_speed(bench, frames)
    measure_pose_bytes(bench, frames)
    if bench.has_data:
        measure_likeness(bench)
