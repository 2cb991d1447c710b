"""Model-based colour video.

[`modelvideo`](../modelvideo.md) beside FFmpeg's MPEG-1 and MPEG-4 at their coarsest quantiser, and beside x264 and
x265. Sizes count every packet and the extradata, poses and calibration included. MSE is over all samples of Y, Cb
and Cr. All codecs have a key frame at least every 250 frames. `studio` is synthetic; `walk` has no pose.
"""
import math
from dataclasses import replace

import numpy as np

from _modelvideo_clips import Clip, Coded, balance, code, prepare, studio, walk
from harness import Bench, Target, interpolate, measure

X265 = "libx265 -x265-params log-level=error:pools=none:frame-threads=1"
PAPER = "MB+DH (`-carry 0`)"
DITHERED = "MB+DH, Floyd-Steinberg"
Results = dict[str, dict[str, Coded]]  # by codec, by setting


def settings(clip: Clip, full: bool) -> dict[str, list[str]]:
    few = 400 if full else 100
    ladder = [(few // 4, 100), (few * 3, 25)] + ([(400, 100)] if full else [])
    chosen = {
        "modelvideo": [f"modelvideo -points {points} -background_ratio {ratio}" for points, ratio in sorted(ladder)],
        "MB (`-points 0`)": ["modelvideo -points 0"],
        PAPER: [f"modelvideo -points {few} -carry 0"],
        DITHERED: [f"modelvideo -points {few} -carry 0 -halftone floyd_steinberg"],
        "MB+DH, values not optimised": [f"modelvideo -points {few} -carry 0 -optimize 0"],
        "MPEG-1": [f"mpeg1video -q:v 31 -g 250 -strict -2 -bf {count}" for count in (0, 2)],
        "MPEG-4": [f"mpeg4 -q:v 31 -g 250 -bf {count}" for count in (0, 2)],
        "x264": [f"libx264 -crf {crf}" for crf in (44, 37, 30)],
        "x265": [f"{X265} -crf {crf}" for crf in (42, 32)],
    }
    if clip.poses:
        chosen["MB, atlas"] = ["modelvideo -points 0 -texture atlas"]
    return chosen


def smallest(runs: dict[str, Coded]) -> Coded:
    return min(runs.values(), key=lambda run: run.size)


def best_within(runs: dict[str, Coded], size: int) -> Coded | None:
    fitting = [run for run in runs.values() if run.size <= size]
    return min(fitting, key=lambda run: run.error) if fitting else None


def add_matched_run(bench: Bench, clip: Clip, codecs: Results) -> None:
    """Aims just under the smallest file of MPEG-1 and MPEG-4, with 40% of the bytes for the background."""
    limit = min(smallest(codecs[peer]).size for peer in ("MPEG-1", "MPEG-4"))
    bytes_per_point = 2
    ratio = 3 * math.prod(clip.size) / (0.4 * limit)
    points = 0.22 * limit / (bytes_per_point * clip.frames * clip.views)  # the rest is motion and poses
    for _ in range(4):
        options = f"modelvideo -points {math.ceil(points)} -background_ratio {ratio:.0f}"
        run = code(bench, clip, options)
        if 0.85 * limit <= run.size <= limit:
            break
        factor = (0.94 * limit / run.size) ** 1.25
        points, ratio = points * factor, ratio / factor
    codecs["modelvideo"][options] = run


def quality_targets(results: dict[str, Results]) -> list[Target]:
    targets = []
    for clip, codecs in results.items():
        for peer, goal in (("MPEG-1", 1), ("MPEG-4", 2 if clip == "balance4" else 1)):
            theirs = smallest(codecs[peer])
            ours = best_within(codecs["modelvideo"], theirs.size)
            targets.append(Target(f"{clip}: MSE of {peer}'s smallest file over ours, in a file no larger", goal,
                                  theirs.error / ours.error if ours else math.nan, "x"))
        targets.append(Target(f"{clip}: MSE with Floyd-Steinberg over electrostatic, same number of points", 1,
                              smallest(codecs[DITHERED]).error / smallest(codecs[PAPER]).error, "x"))
    return targets


def write_quality(bench: Bench, clips: list[Clip], results: dict[str, Results]) -> None:
    bench.page.heading("Size and error")
    by_size = {clip: {codec.replace("`", ""): sorted((run.size / 1000, run.error) for run in runs.values())
                      for codec, runs in codecs.items()} for clip, codecs in results.items()}
    bench.page.plot("size", by_size, "kB", "MSE", log_x=True, log_y=True)
    by_frame = {}
    for name, codecs in results.items():
        limit = smallest(codecs["MPEG-4"]).size
        shown = {codec: best_within(codecs[codec], limit) or smallest(codecs[codec])
                 for codec in ("modelvideo", "MB (`-points 0`)", PAPER, "MPEG-1", "MPEG-4", "x264", "x265")}
        by_frame[name] = {codec.replace("`", ""): list(enumerate(run.errors)) for codec, run in shown.items()}
    bench.page.text("For each codec, its best file that is no larger than MPEG-4's smallest, or else its own smallest:")
    bench.page.plot("frames", by_frame, "frame", "MSE", log_y=True)
    for clip in clips:
        bench.page.text(f"**{clip.name}**: {clip.frames} frames of {clip.size[0]}x{clip.size[1]}, all views together.")
        bench.page.table(["codec", "options", "bytes", "MSE"],
                         [[codec, f"`{options.replace(X265, 'libx265')}`", run.size, run.error]
                          for codec, runs in results[clip.name].items() for options, run in runs.items()], 1)


def psnr(error: float) -> float:
    return 10 * math.log10(255 ** 2 / error)


def jpeg2000_curve(bench: Bench, clip: Clip) -> list[tuple[float, float]]:
    """Bytes and PSNR of OpenJPEG on the first frame's 4:2:0 planes."""
    raw, packed = bench.scratch / "still.raw", bench.scratch / "still.j2k"
    bench.ffmpeg("-i", clip.pictures, "-frames:v", 1, "-f", "rawvideo", raw)
    width, height = clip.size
    curve = []
    for ratio in (80, 110, 180, 220, 360, 480):
        measure("opj_compress", "-i", raw, "-o", packed, "-F", f"{width},{height},3,8,u@1x1:2x2:2x2", "-I", "-mct", 0,
                "-r", ratio)
        decoded = np.frombuffer(bench.ffmpeg("-i", packed, "-f", "rawvideo", "-").stdout, np.uint8)
        error = float(np.mean((np.fromfile(raw, np.uint8).astype(float) - decoded) ** 2))
        curve.append((float(packed.stat().st_size), psnr(error)))
    return curve


def compare_stills(bench: Bench, clips: list[Clip]) -> tuple[list[list[str | int | float]], Target]:
    rows: list[list[str | int | float]] = []
    gains = []
    for clip in clips:
        curve = jpeg2000_curve(bench, clip)
        trials = [("surpluses", ratio) for ratio in (100, 200, 400)]
        for coder, ratio in trials + ([("pixels", 200)] if bench.full or clip.name == "walk" else []):
            options = f"modelvideo -points 0 -lookahead 1 -background_coder {coder} -background_ratio {ratio}"
            run = code(bench, replace(clip, poses=None), options, 1)
            theirs = interpolate(curve, run.size, log_x=True)
            rows.append([clip.name, f"`{coder}`", ratio, run.size, psnr(run.error), theirs, psnr(run.error) - theirs])
            if coder == "surpluses":
                gains.append(psnr(run.error) - theirs)
    return rows, Target("background PSNR over JPEG 2000, the least of all", 0, float(np.min(gains)), "dB")


def decode_time(bench: Bench, run: Coded) -> float:
    """CPU seconds for a frame between key frames: all frames less the key frames alone."""
    keys = run.movie.with_suffix(".keys.nut")
    bench.ffmpeg("-i", run.movie, "-c", "copy", "-bsf:v", "noise=drop=not(key)", keys)
    key_count = bench.ffprobe("-show_entries", "packet=flags", "-of", "csv", keys).count("K")
    whole, alone = (bench.ffmpeg("-threads", 1, "-i", movie, "-f", "null", "-", repeat=3).cpu
                    for movie in (run.movie, keys))
    return (whole - alone) / (len(run.errors) - key_count)


def compare_speed(bench: Bench, clip: Clip, codecs: Results) -> tuple[list[str | int | float], list[Target]]:
    ours = code(bench, clip, "modelvideo")
    hevc = min(codecs["x265"].values(), key=lambda run: abs(math.log(run.size / ours.size)))
    frames = 30 if bench.full else 12
    first, slow = (code(bench, clip, f"{X265} -preset veryslow", count).usage.cpu for count in (1, frames))
    times = [decode_time(bench, ours), decode_time(bench, hevc), ours.usage.cpu / clip.frames,
             (slow - first) / (frames - 1)]
    return [clip.name, *(1000 * time for time in times)], [
        Target(f"{clip.name}: decoding time over HEVC's", 10, times[0] / times[1], "x", at_most=True),
        Target(f"{clip.name}: encoding time over x265 `veryslow`", 1, times[2] / times[3], "x", at_most=True)]


def memory_target(bench: Bench) -> Target:
    video = next((bench.data / "walk").glob("*.mp4"))
    length = 1300 if bench.full else 480
    clip = prepare(bench, "long", length, ["-i", video], "null" if bench.full else "scale=256:144")
    short, long = (code(bench, clip, "modelvideo -points 50", frames).usage.peak_mb for frames in (length // 4, length))
    return Target(f"encoder's peak memory for {length} frames of walk over that for a quarter", 1.1, long / short, "x",
                  at_most=True)


def run(bench: Bench) -> None:
    clips = [balance(bench), walk(bench), studio(bench)]
    results = {clip.name: {codec: {options: code(bench, clip, options) for options in trials}
                           for codec, trials in settings(clip, bench.full).items()} for clip in clips}
    for clip in clips:
        add_matched_run(bench, clip, results[clip.name])
    still_rows, still_target = compare_stills(bench, clips)
    speeds = [compare_speed(bench, clip, results[clip.name]) for clip in clips]

    bench.page.heading("Targets")
    if not bench.full:
        bench.page.text("The short run: `balance4` at a quarter of its width and height, 10 s of `walk` at half.")
    bench.page.targets([*quality_targets(results), still_target,
                        *(target for _, targets in speeds for target in targets), memory_target(bench)])
    write_quality(bench, clips, results)
    bench.page.heading("The background coder")
    bench.page.text("""Each clip's first frame as a whole stream, beside OpenJPEG's 9/7 wavelet on the same 4:2:0
        planes, interpolated to the same size. Ratios are against 24 bits a pixel.""")
    bench.page.table(["picture", "`-background_coder`", "ratio", "bytes", "PSNR", "JPEG 2000", "gain"], still_rows)
    bench.page.heading("Speed")
    bench.page.text("""CPU milliseconds a frame on one thread, with default options. Key frames are left out, except
        from `modelvideo`'s encoding, which also includes reading the stored poses. Tracking is not included.""")
    bench.page.table(["clip", "decoding", "HEVC decoding", "encoding", "x265 `veryslow`"], [row for row, _ in speeds])
