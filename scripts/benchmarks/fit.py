"""Fitting the proxy

How well and how fast [`proxyfit`](../filters/proxyfit.md) fits, with the built-in body and no hints, and what the
fitted proxy does to the size of a `proxydepth` stream. Times are CPU time on one thread.
"""
import math
import re
from pathlib import Path
from statistics import mean

import numpy as np
from harness import Bench, Target
from harness.process import Argument, measure
from numpy.typing import NDArray

RINGS = ["ring8-a", "ring8-b", "ring8-c"]
CLIPS_WITH_PEOPLE = [*RINGS, "fall", "torso", "corridor", "lidar", "breakdancers"]
BOUNDS_MM = [0, 5, 10, 20, 50]
Performance = tuple[str, str, float]  # a model, a motion, and the second at which to start
PERFORMANCES: list[Performance] = [
    ("", "", 0), ("Male_Adult_04.fbx", "05_20-mb.bvh", 1), ("Male_Adult_04.fbx", "94_01.bvh", 4),
    ("Male_Adult_04.fbx", "pirouette.bvh", 0.5)]
CLOAKED = [("rb_female_adult_10.glb", "94_01.bvh", 4.0)]
ONE_THREAD: list[Argument] = ["-threads", 1, "-filter_threads", 1]


def capture(bench: Bench, clip: str) -> list[Argument]:
    return ["-i", bench.data / clip / "capture.json", "-map", "0:v:0"]


def rig_field(bench: Bench, clip: str, field: str) -> str:
    fields = bench.ffprobe("-select_streams", "v:0", "-show_frames", "-read_intervals", "%+#1",
                           bench.data / clip / "capture.json")
    return str(re.findall(rf"^{field}=(.*)", fields, re.MULTILINE)[0])


def frames_of(bench: Bench, clip: str, graph: str, pix_fmt: str, pixels: int) -> NDArray[np.int32]:
    """One row per frame."""
    raw = bench.ffmpeg(*capture(bench, clip), "-vf", graph, "-pix_fmt", pix_fmt, "-f", "rawvideo", "-").stdout
    return np.frombuffer(raw, "<u2" if pix_fmt == "gray16le" else "u1").reshape(-1, pixels).astype(np.int32)


def overlap(a: NDArray[np.bool_], b: NDArray[np.bool_]) -> float:
    return float((a & b).sum() / max(1, (a | b).sum()))


def measure_rings(bench: Bench) -> list[Target]:
    rows: list[tuple[str, float, float]] = []
    for clip in RINGS:
        seen, drawn = (frames_of(bench, clip, graph, "gray16le", 3072 * 3072)
                       for graph in ("null", "proxyfit,proxyrender"))
        millimetres = 1000 * float(rig_field(bench, clip, "depth_unit"))
        difference = float(np.median(np.abs(seen - drawn)[(seen > 0) & (drawn > 0)]))
        rows.append((clip, overlap(seen > 0, drawn > 0), difference * millimetres))
    bench.page.heading("Real people in a ring of eight depth cameras")
    bench.page.text("The silhouette is the valid depth of all views. Depths are compared where both have one.")
    bench.page.table(["clip", "silhouette IoU", "median depth difference, mm"], rows, 3)
    return [Target("ring8: lowest silhouette IoU", 0.8, min(row[1] for row in rows)),
            Target("ring8: highest median depth difference", 25, max(row[2] for row in rows), "mm", at_most=True)]


def run_studio(bench: Bench, tool: Path, cast: list[Performance], kind: str, views: int, frames: int,
               step: float) -> NDArray[np.float64]:
    """For each frame of each performance: found, joint error, flipped, milliseconds."""
    lines: list[bytes] = []
    for model, motion, start in cast:
        files = [bench.data / "actors" / model, bench.data / "motion" / motion] if model else []
        lines += measure(tool, kind, views, start, frames, step, *files).stdout.splitlines()
    return np.array([line.split() for line in lines], float)


def measure_studio(bench: Bench) -> list[Target]:
    tool = bench.tool("fit_studio")
    frames, stills = (240, 8) if bench.full else (60, 2)
    cases = {"depth, 8 views": ("depth", 8, frames, 1 / 30), "depth, 1 view": ("depth", 1, frames, 1 / 30),
             "depth in a room, 4 views": ("room", 4, frames // 2, 1 / 30),
             "first fits, 8 views": ("depth", 8, stills, 1.0), "first fits, 1 view": ("depth", 1, stills, 1.0),
             "colour in a room, 6 views of 320x288": ("color", 6, frames // 3, 1 / 15)}
    runs = [(name, PERFORMANCES if bench.has_data else PERFORMANCES[:1], case) for name, case in cases.items()]
    if bench.has_data:
        runs[2:2] = [(f"{name}, in a cloak", CLOAKED, case) for name, _, case in runs[:2]]
    rows: list[tuple[str, int, float, float, float]] = []
    for name, cast, case in runs:
        bench.progress(name)
        found, errors, flipped, _ = run_studio(bench, tool, cast, *case).T
        rows.append((name, len(found), 100 * found.mean(), errors[found > 0].mean() if found.any() else math.nan,
                     100 * (found * (1 - flipped)).mean()))
    bench.page.heading("The studio (synthetic)")
    bench.page.text("""Views of 640x576 with time-of-flight noise. The built-in body strolls, and, where the real
        captures' folder is present, a Rocketbox actor performs three CMU dances; the actor whose cloak and robe hide
        her limbs has rows of her own. The true joints are those of the
        proxy that `studiosrc` attaches, which the fitter never sees. A frame is flipped if the chest faces backwards,
        or if the arms or the legs are nearer the truth with their sides exchanged. "First fits" are single frames a
        second apart.""")
    bench.page.table(["input", "frames", "found, %", "mean joint error, mm", "found and not flipped, %"], rows, 1)
    return [target for row, limit in zip(rows, (40, 80, 40, 80) if bench.has_data else (40, 80)) for target in (
        Target(f"studio, {row[0]}: joint error", limit, row[3], "mm", at_most=True),
        Target(f"studio, {row[0]}: not flipped", 95, row[4], "%"))]


def measure_speed(bench: Bench) -> list[Target]:
    frames = 300 if bench.full else 60
    rows: list[tuple[str, float, float, float, float, float]] = []
    for scenery in ("none", "room"):
        # The first frame has a file of its own, or the decoder would run ahead during the fit and be counted with it.
        movie, still = bench.scratch / "studio.mkv", bench.scratch / "still.mkv"
        bench.ffmpeg("-filter_complex", f"studiosrc=noise=tof:proxy=none:scenery={scenery}", "-frames:v", frames,
                     "-c:v", "proxydepth", "-preset", "fast", movie)
        bench.ffmpeg("-i", movie, "-frames:v", 1, "-c", "copy", still)

        def cost(source: Path, *work: Argument) -> float:
            return 1000 * bench.ffmpeg(*ONE_THREAD, "-i", source, *work, "-threads", 1, "-f", "null", "-", repeat=3).cpu

        reading = cost(movie)
        first = cost(still, "-vf", "proxyfit") - cost(still)
        tracked = (cost(movie, "-vf", "proxyfit") - reading - first) / (frames - 1)
        ffv1 = (cost(movie, "-c:v", "ffv1", "-level", 3, "-g", 30) - reading) / frames
        rows.append((scenery, tracked, ffv1, tracked / ffv1, first, first / tracked))
    bench.page.heading("Speed (synthetic)")
    bench.page.text(f"{frames} frames of eight noisy studio views of 640x576, less the time to read them. "
                    "Times are the best of 3 runs.")
    bench.page.table(["scenery", "tracked frame, ms", "FFV1, ms", "ratio", "first fit, ms", "in tracked frames"], rows)
    return [Target("tracking over FFV1, at worst", 1, max(row[3] for row in rows), at_most=True),
            Target("a first fit, at worst", 100, max(row[5] for row in rows), "tracked frames", at_most=True)]


def fall_foreground(depth: NDArray[np.int32], unit: float) -> NDArray[np.bool_]:
    behind = np.percentile(np.where(depth > 0, depth, -1), 90, axis=0)
    nearer = ((depth > 0) & ((behind - depth) * unit > 0.15 + 0.005 * (behind * unit) ** 2)).reshape(-1, 480, 640)
    votes = sum(np.roll(nearer, (y, x), (1, 2)).astype(np.uint8) for y in (-2, 0, 2) for x in (-2, 0, 2))
    return np.asarray(votes >= 5).reshape(len(depth), -1)


def measure_clips(bench: Bench) -> None:
    mask = "proxyfit,proxyrender=output=mask"
    fall = fall_foreground(frames_of(bench, "fall", "null", "gray16le", 640 * 480),
                           float(rig_field(bench, "fall", "depth_unit")))
    small = ",scale=270:480:flags=area"
    colors = frames_of(bench, "balance4", "null" + small, "rgb24", 270 * 480 * 3).reshape(-1, 270 * 480, 3)
    drawn = {"fall": frames_of(bench, "fall", mask, "gray", 640 * 480) > 127,
             "balance4": frames_of(bench, "balance4", mask + small, "gray", 270 * 480) > 127}
    # The person never leaves, so the room is each pixel's median over the frames in which the proxy is elsewhere.
    covered = drawn["balance4"][::3, :, None]
    ordered = np.sort(np.where(covered, 999, colors[::3]), axis=0)
    room = np.take_along_axis(ordered, (~covered).sum(axis=0, keepdims=True) // 2, axis=0)
    balance = np.abs(colors - room).max(axis=2) > 30
    rows = []
    for clip, foreground in (("fall", fall), ("balance4", balance)):
        scores = [overlap(a, b) for a, b in zip(drawn[clip], foreground) if a.any()]
        rows.append((clip, f"{len(scores)} of {len(foreground)}", mean(scores or [math.nan]),
                     min(scores or [math.nan])))
    bench.page.heading("Real clips")
    bench.page.text("""Neither clip has true silhouettes, so the foreground is an estimate, and its errors count
        against the fit. In `fall` it is what is well in front of each pixel's 90th percentile of depth. In `balance4`
        it is what differs by more than 30 from each pixel's median over the frames in which the proxy does not cover
        it. That includes shadows and a bystander, and is not independent of the fit.""")
    bench.page.table(["clip", "frames with a pose", "mean IoU in those", "lowest IoU"], rows)


def measure_bytes(bench: Bench) -> list[Target]:
    rows: list[list[str | int]] = []
    savings = []
    for clip in CLIPS_WITH_PEOPLE:
        bench.progress(f"bytes of {clip}")
        fitted, movie = bench.scratch / "fitted.mkv", bench.scratch / "coded.mkv"
        length = [] if bench.full or clip == "fall" else ["-frames:v", "20"]
        log = bench.ffmpeg(*capture(bench, clip), "-vf", "proxyfit", *length, "-c:v", "proxydepth", "-preset", "fast",
                           fitted).stderr
        linear = rig_field(bench, clip, "depth_mapping") == "linear"
        row: list[str | int] = [clip, next(iter(re.findall(r"fitted (\d+ of \d+)", log)), "none")]
        for bound in BOUNDS_MM:
            if bound > 0 and not linear:
                row.append("-")
                continue
            counts = int(bound / 1000 / float(rig_field(bench, clip, "depth_unit")) + 1e-6) if bound else 0
            sizes = []
            for proxy in ("off", "auto"):
                bench.ffmpeg("-i", fitted, "-c:v", "proxydepth", "-proxy", proxy, "-max_error", counts, movie)
                sizes.append(bench.stream_bytes(movie))
            row.append(f"{sizes[1]:,} / {sizes[0]:,} ({100 * (sizes[1] / sizes[0] - 1):+.1f}%)")
            if clip in RINGS and bound == 20:
                savings.append(100 * (1 - sizes[1] / sizes[0]))
        rows.append(row)
    bench.page.heading("Bytes with the fitted proxy")
    bench.page.text(f"""Bytes with `proxyfit` and the default `-proxy auto`, over bytes with `-proxy off`, at each
        error bound; a minus is a saving. Pose and model bytes count. `breakdancers` is inverse depth, in which a bound
        in millimetres has no one value. {"" if bench.full else "Clips other than `fall` are cut to 20 frames."}""")
    bench.page.table(["clip", "frames with a pose", *(f"{bound} mm" for bound in BOUNDS_MM)], rows)
    return [Target("ring8 at 20 mm: mean saving", 10, mean(savings), "%")]


def run(bench: Bench) -> None:
    targets = measure_speed(bench)
    if bench.has_data:
        targets += measure_rings(bench) + measure_bytes(bench)
        measure_clips(bench)
    targets += measure_studio(bench)
    bench.page.heading("Targets")
    bench.page.targets(targets)
