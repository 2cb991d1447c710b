"""Depth coded for the rendered view

What `depthreshape` and `depthroi` gain in front of JPEG 2000, and what the same two ideas gain inside `proxydepth`.
Quality is the RGB PSNR of views that `freeview` draws from the decoded depth, against the same views drawn from the
original depth. Colour is never compressed. [Depth for rendering](../depth-roi.md) explains the tools.
"""
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

import numpy as np
from harness import Argument, Bench, Target, interpolate

RATES = (0.05, 0.1, 0.2, 0.3)
STOCK_RATES = (0.04, 0.15, 0.5)  # it misses its target, so these bracket the others
EVEN, EDGES, COLOR_EDGES = "[0:v:0]null", "[0:v:0]depthroi", "[0:v:0][0:v:1]depthroi=color=1"
JPEG2000: list[Argument] = ["-c:v", "jpeg2000", "-format", "j2k"]
Curve = list[tuple[float, float]]  # bits per pixel, PSNR


@dataclass(frozen=True)
class Source:
    name: str
    arguments: list[Argument]  # they give a depth and a colour stream
    yaws: tuple[float, float]  # degrees from the first camera


class Scene:
    """One instant of depth and registered colour, with the views that its own depth gives."""

    def __init__(self, bench: Bench, source: Source) -> None:
        self._bench = bench
        self._yaws = source.yaws
        self.name = source.name
        self._movie = bench.scratch / f"{source.name}.nut"
        bench.ffmpeg(*source.arguments, "-frames:v", 1, "-c:v:0", "proxydepth", "-c:v:1", "rawvideo",
                     "-pix_fmt:v:1", "rgb24", self._movie)
        probed = bench.ffprobe("-select_streams", "v:0", "-show_frames", self._movie)
        rig = dict(line.split("=", 1) for line in probed.splitlines() if "=" in line)
        self.views = int(rig["views"])
        self.pixels = self.views * int(rig["view0_width"]) * int(rig["view0_height"])
        self.frame_pixels = int(rig["width"]) * int(rig["height"])
        self._measure_range(rig)
        self._reference = self._render(self._movie, None)

    def _measure_range(self, rig: dict[str, str]) -> None:
        if rig["depth_mapping"] == "inverse":
            near, far, self.code_range = float(rig["depth_near"]), float(rig["depth_far"]), 255
        else:
            raw = self._bench.ffmpeg("-i", self._movie, "-map", "0:v:0", "-pix_fmt", "gray16le",
                                     "-f", "rawvideo", "-")
            codes = np.frombuffer(raw.stdout, "<u2")
            low, high = int(codes[codes > 0].min()), int(codes.max())
            near, far, self.code_range = low * float(rig["depth_unit"]), high * float(rig["depth_unit"]), high - low
        self._range = f":near={near}:far={far}"
        focal_length = math.hypot(*map(float, rig["view0_K"].split()[:2]))
        self.disparity_range = focal_length * (1 / near - 1 / far)  # pixels, for a baseline of 1

    def _render(self, depth: Path, reshape: str | None) -> bytes:
        # JPEG 2000 drops the rig. This blend takes the rig from its first input and every pixel from its second.
        restore = "[0:v:0]null" if reshape is None else (
            f"[1:v:0]depthreshape={reshape}[rig];[rig][0:v:0]blend=all_opacity=0,depthreshape=inverse=1")
        graph = f"{restore},loop=1:1[depth];[depth][1:v:1]freeview=yaw='if(n,{self._yaws[1]},{self._yaws[0]})'"
        return self._bench.ffmpeg("-i", depth, "-i", self._movie, "-lavfi", graph, "-fps_mode", "passthrough",
                                  "-f", "rawvideo", "-").stdout

    def trial(self, graph: str, encoder: list[Argument], reshape: str | None = None) -> tuple[float, float]:
        """Bits per pixel and PSNR, for the depth sent through that graph, depthreshape and encoder."""
        coded = self._bench.scratch / "coded.nut"
        if reshape is not None:
            reshape += self._range
            graph += f",depthreshape={reshape}"
        self._bench.ffmpeg("-i", self._movie, "-lavfi", graph, *encoder, coded)
        drawn, reference = (np.frombuffer(views, np.uint8) for views in (self._render(coded, reshape), self._reference))
        error = float(np.mean((drawn.astype(np.float32) - reference) ** 2))
        psnr = 10 * math.log10(255 ** 2 / error) if error else math.inf
        return 8 * self._bench.stream_bytes(coded) / self.pixels, psnr


def jpeg2000(alpha: float, graph: str, maxshift: bool = True) -> Callable[[Scene], Curve]:
    def curve(scene: Scene) -> Curve:
        encoder: list[Argument] = [*JPEG2000, "-maxshift", int(maxshift), "-bpp"]
        # The rates count the views' pixels, and not the empty cells of their grid.
        return [scene.trial(graph, [*encoder, rate * scene.pixels / scene.frame_pixels], f"alpha={alpha}")
                for rate in RATES]
    return curve


def stock_jpeg2000(scene: Scene) -> Curve:
    return [scene.trial(EVEN, [*JPEG2000, "-layer_rates", round(16 / rate)], "alpha=0") for rate in STOCK_RATES]


def best_points(curve: Curve) -> Curve:
    """Without the settings that another beats in both size and quality."""
    return sorted(point for point in curve if not any(size < point[0] and psnr > point[1] for size, psnr in curve))


def proxydepth(graph: str, options: Callable[[Scene, float], list[Argument]]) -> Callable[[Scene], Curve]:
    """`options` gets a bound as a share of the depth range, which tightens until the highest rate is passed."""
    def curve(scene: Scene) -> Curve:
        points: Curve = []
        share = 1 / 8
        while share * scene.code_range >= 0.5 and (not points or points[-1][0] < RATES[-1]):
            points.append(scene.trial(graph, ["-c:v", "proxydepth", *options(scene, share)]))
            share /= 2.5
        return best_points(points)
    return curve


def even_bound(scene: Scene, share: float) -> list[Argument]:
    return ["-max_error", round(share * scene.code_range)]


def disparity_bound(scene: Scene, share: float) -> list[Argument]:
    return ["-baseline", 1, "-disparity_error", share * scene.disparity_range]


def both_bounds(scene: Scene, share: float) -> list[Argument]:
    return [*disparity_bound(scene, share), "-roi_error", round(share * scene.code_range / 3)]


PLAIN = "JPEG 2000, plain"
PAPER = "+ reshaping and edges"
WITH_COLOR = "+ colour-weighted edges"
DEAD_ZONES = "+ the same, -maxshift 0"
CODERS = {
    "JPEG 2000, -layer_rates": stock_jpeg2000,
    PLAIN: jpeg2000(0, EVEN),
    "+ reshaping": jpeg2000(1, EVEN),
    "+ edges": jpeg2000(0, EDGES),
    PAPER: jpeg2000(1, EDGES),
    WITH_COLOR: jpeg2000(0, COLOR_EDGES),
    DEAD_ZONES: jpeg2000(0, COLOR_EDGES, maxshift=False),
    "proxydepth -max_error": proxydepth(EVEN, even_bound),
    "proxydepth -disparity_error": proxydepth(EVEN, disparity_bound),
    "proxydepth, and -roi_error": proxydepth(COLOR_EDGES, both_bounds),
}


def sources(bench: Bench) -> list[Source]:
    streams = ["-map", "0:v:0", "-map", "0:v:1"]
    studio = f"studiosrc=color=1:scenery=room:proxy=none:size={'640x576' if bench.full else '320x288'}"
    return [Source("breakdancers", ["-i", bench.data / "breakdancers/capture.json", *streams], (-1.3, -2.7)),
            Source("ring8-a", ["-views", "0-7" if bench.full else "0-1", "-i", bench.data / "ring8-a/capture.json",
                               *streams], (15, 30)),
            Source("studio", ["-filter_complex", studio + "[d][c]", "-map", "[d]", "-map", "[c]"], (15, 30))]


def psnr_at(curve: Curve, rate: float) -> float:
    """A point that is at most 2% under the rate stands for it."""
    close = [psnr for size, psnr in curve if 0.98 * rate <= size <= 1.0001 * rate]
    between = close[0] if close else interpolate(curve, rate, log_x=True)
    if math.isfinite(between):
        return between
    # Past the last point, or towards a lossless one, the best setting that fits counts.
    return max((psnr for size, psnr in curve if size <= rate), default=math.nan)


def targets(curves: dict[str, dict[str, Curve]]) -> list[Target]:
    def gain(scene: str, coder: str, rate: float) -> float:
        return psnr_at(curves[scene][coder], rate) - psnr_at(curves[scene][PLAIN], rate)

    found = [Target(f"breakdancers at 0.2: {what} over plain", 1.1, gain("breakdancers", coder, 0.2), "dB")
             for what, coder in (("the paper's two tools", PAPER), ("colour-weighted edges", WITH_COLOR),
                                 ("the same with -maxshift 0", DEAD_ZONES))]
    for scene in curves:
        for rate in RATES:
            gains = [gain(scene, coder, rate) for coder in CODERS if coder.startswith("proxydepth")]
            best = max((value for value in gains if not math.isnan(value)), default=math.nan)
            found.append(Target(f"{scene} at {rate}: proxydepth's best mode over plain", 3, best, "dB"))
    return found


def run(bench: Bench) -> None:
    scenes = [Scene(bench, source) for source in sources(bench)]
    curves: dict[str, dict[str, Curve]] = {scene.name: {} for scene in scenes}
    for scene in scenes:
        for label, coder in CODERS.items():
            curves[scene.name][label] = coder(scene)
            bench.progress(f"{scene.name}, {label}: {np.round(curves[scene.name][label], 3).tolist()}")
    write_page(bench, scenes, curves)


def write_page(bench: Bench, scenes: list[Scene], curves: dict[str, dict[str, Curve]]) -> None:
    bench.page.heading("Targets")
    bench.page.targets(targets(curves))
    bench.page.plot("psnr", curves, "bits per pixel", "rendered PSNR, dB", log_x=True)
    for scene in scenes:
        bench.page.heading(f"{scene.name}{' (synthetic)' if scene.name == 'studio' else ''}")
        bench.page.text(f"One instant of {scene.views} views, {scene.pixels:,} pixels. PSNR in dB, by bits per pixel.")
        bench.page.table(["coder", *map(str, RATES)], [[label, *(psnr_at(curve, rate) for rate in RATES)]
                                                       for label, curve in curves[scene.name].items()])
    bench.page.heading("Method")
    bench.page.text("""
        - Two views are drawn, between the first two cameras. The tools' defaults were chosen on `breakdancers` and
          `ring8-a`.
        - Plain JPEG 2000 is the paper's: 1/Z over the scene's range in 16 bits (`depthreshape=alpha=0`), with `-bpp`.
          Each "+" row adds to that. Reshaping is the paper's `alpha=1`, and edges are `depthroi`. `-layer_rates` is
          the rate control that FFmpeg has without the patch.
        - `proxydepth` codes the stored depth, and its size includes the rig; JPEG 2000 gets the rig free. Its bound
          is swept, and its PSNR interpolated between the settings that no other beats. `-roi_error` is a third of the
          matching `-max_error`, inside colour-weighted edges.
        - A dash is a rate that the coder's settings do not reach.""")
