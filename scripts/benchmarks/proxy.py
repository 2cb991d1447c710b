"""Predicting depth from the proxy

`-proxy auto` against `-proxy off` in the synthetic studio: a Rocketbox actor in three motions, with the built-in body
as its proxy. Every byte is counted. Both streams carry the pose, and every result is checked against its bound.
"""
from pathlib import Path

from harness import Argument, Bench, Target, geometric_mean

MOTIONS = ["05_20-mb", "94_01", "pirouette"]
BOUNDS = [0, 2, 10, 20]
NOWHERE = ["-f", "null", "-"]


def record_studio(bench: Bench, motion: str, options: str, views: int, frames: int) -> Path:
    """From the first second on, when the actor is under way."""
    movie = bench.scratch / "studio.nut"
    studio = (f"studiosrc=views={views}:size=640x576:model={bench.data}/actors/Male_Adult_04.fbx"
              f":motion={bench.data}/motion/{motion}.bvh{options},trim=start=1,setpts=PTS-STARTPTS")
    bench.ffmpeg("-filter_complex", studio, "-frames:v", frames, "-fps_mode", "passthrough",
                 "-c:v", "proxydepth", "-preset", "fast", "-proxy", "off", movie)
    return movie


def measure_sizes(bench: Bench, source: Path, bound: int, *options: Argument) -> tuple[int, int]:
    """The bytes without any prediction but the view's own, and with those options."""
    plain, guided = bench.scratch / "plain.nut", bench.scratch / "guided.nut"
    codec: list[Argument] = ["-c:v", "proxydepth", "-max_error", bound]
    bench.ffmpeg("-i", source, *codec, "-proxy", "off", plain, *codec, *options, guided)
    bench.ffmpeg("-i", source, "-i", guided, "-filter_complex", f"depthcompare=max_error={bound}", *NOWHERE)
    return bench.stream_bytes(plain), bench.stream_bytes(guided)


def saving(sizes: tuple[int, int]) -> float:
    return 100 * (1 - sizes[1] / sizes[0])


def measure_speed(bench: Bench, source: Path) -> tuple[float, float]:
    """Encoding and decoding speed over FFV1's, each less the time of the same command without the codec."""
    def cpu(movie: Path, *options: Argument) -> float:
        return bench.ffmpeg("-threads", 1, "-i", movie, "-threads", 1, *options, repeat=2).cpu

    ours, theirs = bench.scratch / "ours.nut", bench.scratch / "ffv1.nut"
    reading, starting = cpu(source, *NOWHERE), bench.ffmpeg("-version").cpu
    encode = cpu(source, "-c:v", "proxydepth", "-max_error", 10, ours) - reading
    their_encode = cpu(source, "-c:v", "ffv1", "-level", 3, "-g", 30, theirs) - reading
    return their_encode / encode, (cpu(theirs, *NOWHERE) - starting) / (cpu(ours, *NOWHERE) - starting)


def run(bench: Bench) -> None:
    views, frames = 8, 100 if bench.full else 30
    raw_bytes = views * 640 * 576 * 2 * frames
    rows: list[list[str | float]] = []
    savings = {}
    speeds = []
    for motion in MOTIONS:
        bench.progress(motion)
        source = record_studio(bench, motion, "", views, frames)
        sizes = {bound: measure_sizes(bench, source, bound) for bound in BOUNDS}
        savings[motion] = saving(sizes[10])
        other_views = saving(measure_sizes(bench, source, 10, "-proxy", "off", "-inter_view", 1))
        rows.append([motion, *map(saving, sizes.values()), raw_bytes / sizes[10][1], other_views])
        speeds.append(measure_speed(bench, source))

    noise_rows: list[list[str | float]] = []
    noise_views = views if bench.full else 2
    for noise in ("none", "tof"):
        for joint_noise in (0, 2, 5):
            bench.progress(f"noise {noise}, joint noise {joint_noise}")
            source = record_studio(bench, MOTIONS[0], f":noise={noise}:joint_noise={joint_noise}", noise_views, frames)
            noise_rows.append([noise, str(joint_noise), *(saving(measure_sizes(bench, source, b)) for b in BOUNDS)])
    worst = min(cell for row in noise_rows + [row[:-2] for row in rows] for cell in row if isinstance(cell, float))

    bench.page.heading("Targets")
    bench.page.targets([
        *(Target(f"saving at ±10, {motion}", 25, value, "%") for motion, value in savings.items()),
        Target("largest loss of any case below", 1, max(-worst, 0), "%", at_most=True),
        Target("encoding speed over FFV1's, ±10", 2, geometric_mean(pair[0] for pair in speeds), "x"),
        Target("decoding speed over FFV1's, ±10", 2, geometric_mean(pair[1] for pair in speeds), "x")], digits=1)
    bounds = [f"±{bound}" for bound in BOUNDS]
    bench.page.heading("By motion")
    bench.page.text(f"Per cent saved, with an exact pose and no noise: {views} views of 640x576, {frames} frames. "
                    "The last column is the saving of `-inter_view 1` with the proxy off.")
    bench.page.table(["motion", *bounds, "ratio at ±10", "other views, ±10"], rows, 1)
    bench.page.heading("By noise")
    bench.page.text(f"Per cent saved on `{MOTIONS[0]}`, {noise_views} views, {frames} frames. Joint noise is new on "
                    "every frame, so it spoils the proxy's motion more than its place.")
    bench.page.table(["sensor noise", "joint noise, degrees", *bounds], noise_rows, 1)
