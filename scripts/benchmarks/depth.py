"""Depth compression: size, speed and memory

`proxydepth` beside FFV1, PNG, JPEG-LS (CharLS), JPEG XL (libjxl) and LERC, on nine real clips from Kinects, other
depth cameras and a phone's LiDAR. Each clip is one view of 16-bit frames with no rig. Every result is decoded and
checked against its error bound.
"""
import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import astuple
from pathlib import Path
from typing import Callable

from _depth_codecs import Clip, Codec, Result, measure_in_ffmpeg, measure_library
from harness import Argument, Bench, Series, Target, geometric_mean

CLIP_FOLDERS = [*(f"{name}/depth" for name in ("fall", "kitchen", "torso", "robot", "hallway", "lidar", "tof-pairs",
                                               "ring8-a")), "corridor/cam1"]
PROXYDEPTH = ("-c:v", "proxydepth", "-preset")
FAST = Codec("proxydepth fast", (*PROXYDEPTH, "fast"))
MEDIUM = Codec("proxydepth medium", (*PROXYDEPTH, "medium"))
SLOW = Codec("proxydepth slow", (*PROXYDEPTH, "slow"), is_slow=True)
BOUNDED = Codec("proxydepth medium ±10", (*PROXYDEPTH, "medium", "-max_error", 10), 10)
FFV1 = Codec("FFV1", ("-c:v", "ffv1", "-level", 3))
JPEG_XL = Codec("JPEG XL effort 9", ("jpegxl", 9), is_library=True, is_slow=True)
JPEG_LS_BOUNDED = Codec("JPEG-LS ±10", ("jpegls", 10), 10, is_library=True, keeps_holes=False)
CODECS = [FAST, MEDIUM, SLOW, FFV1, Codec("PNG", ("-c:v", "png", "-pred", "mixed"), is_slow=True),
          Codec("JPEG-LS", ("jpegls", 0), is_library=True), Codec("JPEG XL effort 2", ("jpegxl", 2), is_library=True),
          JPEG_XL, Codec("LERC", ("lerc", 0), is_library=True),
          BOUNDED, JPEG_LS_BOUNDED, Codec("LERC ±10", ("lerc", 10), 10, is_library=True)]
NOWHERE = ["-f", "null", "-"]

Results = dict[Codec, list[Result]]  # for each clip


def measure_codecs(bench: Bench, clips: list[Clip]) -> Results:
    """Clip by clip, so that a change in the machine's speed touches all codecs alike."""
    tool = bench.tool("depth_peers")
    results: Results = {codec: [] for codec in CODECS}
    for clip in clips:
        bench.progress(clip.name)
        for codec in CODECS:
            repeat = 1 if codec.is_slow else 5 if bench.full else 2
            results[codec].append(measure_library(bench, tool, codec, clip, repeat) if codec.is_library
                                  else measure_in_ffmpeg(bench, codec, clip, repeat))
    return results


def mean(results: list[Result]) -> Result:
    return Result(*(geometric_mean(column) for column in zip(*map(astuple, results))))


def measure_scaling(bench: Bench, command: Callable[[int], list[Argument]]) -> tuple[float, float]:
    """In wall time, the gain of two threads over one, and that of running two one-thread commands at once."""
    repeat = 5 if bench.full else 2
    one, two = (bench.ffmpeg(*command(threads), repeat=repeat).wall for threads in (1, 2))
    with ThreadPoolExecutor(2) as pool:
        pair = min(max(pool.map(lambda _: bench.ffmpeg(*command(1)).wall, range(2))) for _ in range(repeat))
    return one / two, 2 * one / pair


def measure_threads(bench: Bench, clip: Clip) -> dict[str, tuple[float, float]]:
    movie = bench.scratch / "threads.nut"
    encoding = [*clip.input(16 if bench.full else 5), *MEDIUM.options]
    bench.ffmpeg(*encoding, movie)
    return {"encoding": measure_scaling(bench, lambda threads: [*encoding, "-threads", threads, *NOWHERE]),
            "decoding": measure_scaling(bench, lambda threads: ["-threads", threads, "-i", movie, *NOWHERE])}


def measure_memory(bench: Bench, clip: Clip) -> dict[int, tuple[float, float]]:
    """By length, the peak memory to encode and to decode a capture of 8 views of 640x576."""
    view, manifest, movie = (bench.scratch / name for name in ("view.nut", "capture.json", "views.mkv"))
    manifest.write_text(json.dumps({"depthmovie": 1, "views": [{"depth": view.name}] * 8}))
    peaks = {}
    for frames in (60, 900 if bench.full else 180):
        bench.ffmpeg(*clip.input(frames // clip.frames + 1), "-frames:v", frames, "-vf", "scale=640:576:flags=neighbor",
                     "-c:v", "rawvideo", view)
        source: list[Argument] = ["-i", manifest, "-map", "0:v:0"]
        peaks[frames] = (bench.ffmpeg(*source, *MEDIUM.options, movie).peak_mb,
                         bench.ffmpeg("-i", movie, *NOWHERE).peak_mb)
    view.unlink()
    return peaks


def codec_targets(results: Results) -> list[Target]:
    means = {codec: mean(per_clip) for codec, per_clip in results.items()}
    targets = []
    for codec, peer, ratio, speed in ((FAST, FFV1, 1.25, 6), (MEDIUM, FFV1, 1.55, 3), (SLOW, JPEG_XL, 1.15, 0.5),
                                      (BOUNDED, JPEG_LS_BOUNDED, 2.3, 3)):
        name, ours = codec.label.removeprefix("proxydepth "), means[codec]
        targets += [Target(f"{name}: ratio over that of {peer.label}", ratio, ours.ratio / means[peer].ratio, "x"),
                    Target(f"{name}: encoding speed over FFV1's", speed, ours.encode / means[FFV1].encode, "x"),
                    Target(f"{name}: decoding speed over FFV1's", speed, ours.decode / means[FFV1].decode, "x")]
    worst = min(ours.ratio / theirs.ratio for ours, theirs in zip(results[MEDIUM], results[FFV1]))
    return [*targets, Target("medium: ratio over FFV1's on the worst clip", 1, worst, "x")]


def write_summary(bench: Bench, results: Results) -> None:
    means = {codec: mean(per_clip) for codec, per_clip in results.items()}
    bench.page.heading("All codecs")
    bench.page.text("""Geometric means over the clips, but the highest peak memory. Speeds are megapixels per CPU second
                       on one thread. "Whole" is the whole `ffmpeg` command, with its start-up and reading.""")
    bench.page.table(["codec", "ratio", "encode", "decode", "whole encode", "whole decode", "peak MB"],
                     [[codec.label, row.ratio, row.encode, row.decode, row.whole_encode, row.whole_decode,
                       round(max(result.peak_mb for result in results[codec]))] for codec, row in means.items()])
    panels: dict[str, Series] = {
        "encoding": {codec.label: [(row.encode, row.ratio)] for codec, row in means.items()},
        "decoding": {codec.label: [(row.decode, row.ratio)] for codec, row in means.items()}}
    bench.page.plot("speed", panels, "megapixels per CPU second", "compression ratio", log_x=True, log_y=True)


def write_clips(bench: Bench, clips: list[Clip], results: Results) -> None:
    def table(title: str, figure: Callable[[Result], float], digits: int) -> None:
        bench.page.heading(title)
        bench.page.table(["codec", *(clip.name for clip in clips)],
                         [[codec.label, *map(figure, per_clip)] for codec, per_clip in results.items()], digits)

    table("Compression ratio by clip", lambda result: result.ratio, 2)
    table("Encoding speed by clip", lambda result: result.encode, 1)
    table("Decoding speed by clip", lambda result: result.decode, 1)


def write_method(bench: Bench, clips: list[Clip]) -> None:
    bench.page.heading("Method")
    bench.page.text(f"""
        - Clips: {", ".join(f"{clip.name} {clip.frames} x {clip.width}x{clip.height}" for clip in clips)}.
        - A ratio is the raw size over the size of all packets and extradata. ±10 is in stored counts. JPEG-LS at ±10
          does not keep holes; LERC keeps them in its mask.
        - `proxydepth`, FFV1 (`-level 3`) and PNG (`-pred mixed`) run in `ffmpeg -threads 1 -g 30` on raw frames.
          Their time is the command's CPU time less that of the same command without the codec. Clips of up to 30
          frames are timed over several passes, each from a key frame, and sized over one.
        - The other codecs are Debian's libraries, timed around their calls. Their peak memory does not include an
          `ffmpeg`. JPEG XL at effort 9 codes the first, middle and last frame of each clip.
        - Times are the best of {5 if bench.full else 2} runs; `slow`, PNG and effort 9 run once.""")


def run(bench: Bench) -> None:
    clips = []
    for folder in map(Path, CLIP_FOLDERS):
        name = folder.parent.name
        clips.append(Clip.from_images(name, sorted((bench.data / folder).glob("*.png")), bench.scratch / f"{name}.raw"))
    kitchen = next(clip for clip in clips if clip.name == "kitchen")
    bench.progress("threads and memory")
    threads = measure_threads(bench, kitchen)
    peaks = measure_memory(bench, kitchen)
    results = measure_codecs(bench, clips)

    short, long = (max(pair) for pair in peaks.values())
    bench.page.heading("Targets")
    bench.page.targets([*codec_targets(results),
                        *(Target(f"two threads over one, {job}", 1.7, gain[0], "x") for job, gain in threads.items()),
                        Target("peak memory, 8 views of 640x576", 500, max(short, long), "MB", at_most=True),
                        Target("peak memory, long movie over short", 1.1, long / short, "x", at_most=True)])
    write_summary(bench, results)
    write_clips(bench, clips, results)
    bench.page.heading("Threads")
    bench.page.text("""Speed over one thread's, by the wall time of the whole command on `kitchen`, lossless at
                       `medium`. Two separate commands show what the second core has left to give: FFmpeg reads its
                       input there even with `-threads 1`.""")
    bench.page.table(["job", "two threads", "two commands at once"], [[job, *gain] for job, gain in threads.items()])
    bench.page.heading("Memory")
    bench.page.text("The whole `ffmpeg` process at `medium` with its default threads, on a capture whose 8 views are "
                    "each `kitchen` stretched to 640x576.")
    bench.page.table(["frames", "encoding, MB", "decoding, MB"], [[frames, *pair] for frames, pair in peaks.items()], 0)
    write_method(bench, clips)
