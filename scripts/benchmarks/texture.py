"""Texture atlases: spiht4d against MPEG-2 and x264.

The clip is synthetic: `studiosrc`'s dressed actor strolling before eight cameras, with exact geometry, through
`texatlas` at 512x512. A rate in bits per texel (bpp) counts every byte of the streams, over all texels of all views,
used or not. For `spiht4d` that includes the cameras, model, poses and masks. The peers code each view's atlas as a
stream of its own, with the same key interval of 16, tuned for PSNR, and are given the pose for nothing.
[The next page](texture_views.md) has the quality of the rendered pictures.
"""
import numpy as np
from _texture_tools import KEY_INTERVAL, PEERS, RATE, SIDE, Contest, Grid, Judge, raw_file, raw_frames
from harness import Argument, Bench, Target, interpolate

GRID = Grid(8, SIDE, SIDE)
RATES = [0.05, 0.1, 0.3, 0.5]
SETTINGS: dict[str, list[Argument]] = {
    "spiht4d": [],
    "spiht4d, the paper's settings": ["-wavelet", "haar", "-coder", "raw", "-fill", "pyramid", "-chroma_ratio", 0.333],
    "spiht4d, JBIG masks": ["-mask", "jbig"],
}
ABLATIONS: dict[str, list[Argument]] = {
    "spiht4d, Haar": ["-wavelet", "haar"],
    "spiht4d, raw bits": ["-coder", "raw"],
    "spiht4d, pyramid fill": ["-fill", "pyramid"],
    "spiht4d, views apart": ["-join_views", 0],
}
X264_QUALITIES = [1, 12, 22, 34]


def studio(frames: int) -> list[Argument]:
    return ["-f", "lavfi", "-i", f"studiosrc=color=1:duration={(frames - 0.5) / RATE}[out0][out1]"]


def compare_quality(bench: Bench, frames: int) -> tuple[Contest, list[float]]:
    """Also returns the rates of X264_QUALITIES."""
    source: list[Argument] = [*studio(frames), "-map", "0:1", "-vf", "texatlas,format=yuv420p"]
    atlases = raw_frames(bench, GRID, "yuv420p", *source)
    width, height = GRID.size
    used = atlases[:, :width * height] > 16
    used_chroma = used.reshape(frames, height // 2, 2, width // 2, 2).any(axis=(2, 4)).reshape(frames, -1)
    judges = {"Y": Judge(atlases, used), "Y, U and V": Judge(atlases, np.hstack([used, used_chroma, used_chroma]))}
    contest = Contest(bench, GRID, "yuv420p", judges)

    movie = bench.scratch / "atlases.mkv"
    for name, options in (SETTINGS | ABLATIONS if bench.full else SETTINGS).items():
        bench.progress(name)
        bench.ffmpeg(*source, "-c:v", "spiht4d", "-g", KEY_INTERVAL, "-bpp", RATES[-1], *options, movie)
        contest.add_own(name, movie, RATES)
    bench.progress("the peers")
    raw = raw_file(bench.scratch / "atlases.yuv", atlases, GRID, "yuv420p")
    x264_rates = contest.add_peer("x264", "x264", X264_QUALITIES, raw)
    contest.add_peer("MPEG-2", "MPEG-2", [2, 8, 31], raw)
    bench.ffmpeg(*source, "-c:v", "spiht4d", "-mask", "none", "-bpp", 2, movie)
    filled = raw_file(bench.scratch / "atlases.yuv", raw_frames(bench, GRID, "yuv420p", "-i", movie), GRID, "yuv420p")
    contest.add_peer("x264, filled atlases", "x264", X264_QUALITIES, filled)

    bench.page.heading("Quality")
    bench.page.text(f"""{frames} frames, as `yuv420p` for all coders. PSNR is over the used texels, which are
        {used.mean() * width * height / (GRID.views * SIDE * SIDE):.0%} of all. A dash is a rate that the coder does not
        reach. For the last peer the unused texels are filled from the 4D pyramid first, and the mask is free.
        The paper reports 23.5 dB at 0.05 bpp and 30 dB at 0.30 bpp, on a real dancer who is not available, so those
        figures do not compare with these.""")
    contest.report("quality", RATES)
    return contest, x264_rates


def compare_speed(bench: Bench, frames: int, x264_rates: list[float]) -> list[Target]:
    repeat = 3 if bench.full else 1
    looped = f"[0:1]texatlas,format=yuv420p,loop={frames // KEY_INTERVAL - 1}:{KEY_INTERVAL}"
    common: list[Argument] = ["-threads", 1, "-g", KEY_INTERVAL]

    def cpu(graph: str, *output: Argument) -> float:
        return bench.ffmpeg(*studio(KEY_INTERVAL), "-filter_complex", graph, *output, repeat=repeat).cpu

    idle = cpu(looped, "-f", "null", "-")
    own, peer = bench.scratch / "own.mkv", bench.scratch / "peer.mkv"
    rows = []
    for rate in (0.05, 0.25, 0.5):
        bench.progress(f"speed at {rate}")
        quality = interpolate(zip(x264_rates, X264_QUALITIES), min(rate, max(x264_rates)), log_x=True)
        peer_encode = cpu(GRID.cut(looped + ","), *GRID.maps(), *common, *PEERS["x264"], quality, peer) - idle
        same_rate = 8 * bench.stream_bytes(peer, "v") / (frames * GRID.views * SIDE * SIDE)
        own_encode = cpu(looped, *common, "-c:v", "spiht4d", "-bpp", same_rate, own) - idle
        own_decode, peer_decode = (bench.ffmpeg("-threads", 1, "-i", movie, "-map", 0, "-f", "null", "-", repeat=3).cpu
                                   for movie in (own, peer))
        rows.append([same_rate, frames / own_encode, frames / peer_encode, frames / own_decode, frames / peer_decode])

    bench.page.heading("Speed")
    bench.page.text(f"""Frames of eight atlases per second of CPU time on one thread, start-up included, over {frames}
        frames. The time to make the atlases is taken off. Both `spiht4d` figures include drawing the masks.""")
    bench.page.table(["bpp", "spiht4d encodes", "x264 encodes", "spiht4d decodes", "H.264 decodes"], rows)
    return [Target("encoding speed over x264's, at the worst rate", 1, min(row[1] / row[2] for row in rows)),
            Target("decoding speed over H.264's, at the worst rate", 0.5, min(row[3] / row[4] for row in rows))]


def measure_memory(bench: Bench, frames: int) -> list[Target]:
    movie = bench.scratch / "own.mkv"
    encoding = bench.ffmpeg(*studio(4), "-map", "0:1", "-vf", f"texatlas,loop={frames // 4 - 1}:4", "-c:v", "spiht4d",
                            "-g", 8, "-bpp", RATES[-1], movie)
    decoding = bench.ffmpeg("-i", movie, "-f", "null", "-")
    return [Target(f"memory of all of ffmpeg, {work} {frames} `rgb24` frames in blocks of 8", 1000, usage.peak_mb, "MB",
                   at_most=True) for work, usage in (("making and encoding", encoding), ("decoding", decoding))]


def run(bench: Bench) -> None:
    contest, x264_rates = compare_quality(bench, 48 if bench.full else 16)
    leads = [Target(f"Y PSNR over {peer}, at the worst rate", goal,
                    contest.least_lead("Y", "spiht4d", peer, RATES), "dB")
             for peer, goal in (("MPEG-2", 3), ("x264", 1))]
    length = 192 if bench.full else 48
    costs = compare_speed(bench, length, x264_rates) + measure_memory(bench, length)
    bench.page.heading("Targets")
    bench.page.targets(leads + costs)
