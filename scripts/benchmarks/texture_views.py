"""Texture space against coding the camera images.

What a viewer sees: `texatlas`, `spiht4d` and `proxyrender=output=texture` back to the original cameras, against x264
and x265 on each camera's image with the background blanked. PSNR is over the foreground. All coders have a key interval
of 16, and the peers are tuned for PSNR. Sizes are in bits per texel of the 512x512 atlases (bpp), with the cameras,
model and poses counted, so equal rates are equal bytes. A dash is a rate that the coder does not reach.
"""
from pathlib import Path
from typing import Sequence

from _texture_tools import KEY_INTERVAL, LUMA, RATE, RGB, Array, Contest, Grid, Judge, raw_file, raw_frames
from harness import Argument, Bench, Target

RATES = [0.05, 0.1, 0.25, 0.5]
OWN = "spiht4d"
FIT_TO_DEPTH = "[0:0]proxyfit[pose];[0:1][pose]texatlas=pose_input=1"


def encode(bench: Bench, source: Sequence[Argument], graph: str) -> Path:
    movie = bench.scratch / "atlases.mkv"
    bench.ffmpeg(*source, "-filter_complex", graph, "-c:v", "spiht4d", "-g", KEY_INTERVAL, "-bpp", RATES[-1], movie)
    return movie


def silhouettes(bench: Bench, grid: Grid, movie: Path) -> Array:
    return raw_frames(bench, grid, "gray", "-i", movie, "-vf", "proxyrender=output=mask") > 0


def compare(bench: Bench, name: str, grid: Grid, movie: Path, images: Array, foreground: Array,
            qualities: Sequence[int], with_444: bool = False) -> Contest:
    bench.progress(name)
    judges = {"RGB": Judge(images, foreground, RGB), "luma": Judge(images, foreground, LUMA)}
    covered = foreground & silhouettes(bench, grid, movie)
    if covered.sum() < foreground.sum():
        judges["RGB where the proxy is"] = Judge(images, covered, RGB)
        bench.page.text(f"The proxy covers {covered.sum() / foreground.sum():.1%} of the foreground. "
                        "The rest comes out black.")
    contest = Contest(bench, grid, "rgb24", judges)
    contest.add_own(OWN, movie, RATES, "proxyrender=output=texture")
    blanked = images.reshape(len(images), -1, 3) * foreground[..., None]
    raw = raw_file(bench.scratch / "images.rgb", blanked, grid, "rgb24")
    for peer in ("x264", "x265"):
        contest.add_peer(peer, peer, qualities, raw)
    if with_444:
        contest.add_peer("x264, 4:4:4", "x264", qualities, raw, "yuv444p")
    contest.report(name, RATES)
    return contest


def studio(bench: Bench, name: str, frames: int, options: str, graph: str) -> Contest:
    source = ["-f", "lavfi", "-i", f"studiosrc=color=1:duration={(frames - 0.5) / RATE}{options}[out0][out1]"]
    grid = Grid(8, 640, 576)
    images = raw_frames(bench, grid, "rgb24", *source, "-map", "0:1")
    foreground = raw_frames(bench, grid, "gray", *source, "-map", "0:0", "-vf", "lut=y='maxval*gt(val,0)'") > 127
    return compare(bench, name, grid, encode(bench, source, graph), images, foreground, [1, 12, 26], name == "exact")


def ring(bench: Bench) -> None:
    bench.page.heading("Fitted geometry: ring8-a")
    bench.page.text("One instant from eight Azure Kinects, with the built-in body fitted to the depth. The foreground "
                    "is the capture's own masks.")
    source: list[Argument] = ["-i", bench.data / "ring8-a/capture.json"]
    grid = Grid(8, 1024, 1024)
    images = raw_frames(bench, grid, "rgb24", *source, "-map", "0:1")
    foreground = raw_frames(bench, grid, "gray", *source, "-map", "0:2") > 127
    compare(bench, "ring8", grid, encode(bench, source, FIT_TO_DEPTH), images, foreground, [10, 24, 42])


def balance(bench: Bench, frames: int) -> None:
    bench.page.heading("Fitted geometry: balance4")
    bench.page.text(f"""{frames} frames from four colour cameras, with the built-in body fitted to the colour. The
        capture has no masks, so the foreground is the proxy's own silhouette, which favours the proxy.""")
    source: list[Argument] = ["-i", bench.data / "balance4/capture.json"]
    grid = Grid(4, 1088, 1920)
    movie = encode(bench, source, f"proxyfit,trim=end_frame={frames},texatlas")
    images = raw_frames(bench, grid, "rgb24", *source, "-frames:v", frames)
    compare(bench, "balance4", grid, movie, images, silhouettes(bench, grid, movie), [10, 24, 42])


def run(bench: Bench) -> None:
    frames = 32 if bench.full else 16
    bench.page.heading("Exact geometry: the studio")
    bench.page.text(f"Synthetic: {frames} frames of `studiosrc`'s dressed actor, from eight cameras of 640x576.")
    exact = studio(bench, "exact", frames, "", "[0:1]texatlas")
    bench.page.targets(Target(f"{judge} PSNR over {peer}, at the worst rate that both reach", 0,
                              exact.least_lead(judge, OWN, peer, RATES), "dB")
                       for judge in ("RGB", "luma") for peer in ("x264", "x264, 4:4:4"))

    frames = 32 if bench.full else 4
    bench.page.heading("Fitted geometry: the studio")
    actor = f":model={bench.data / 'actors/Male_Adult_04.fbx'}" if bench.has_data else ""
    bench.page.text(f"Synthetic: {frames} frames of {'a Microsoft Rocketbox' if actor else 'the same'} actor, with the "
                    "built-in body fitted to the depth.")
    studio(bench, "fitted", frames, ":proxy=none" + actor, FIT_TO_DEPTH)
    if bench.has_data:
        ring(bench)
        balance(bench, 32 if bench.full else 2)
