"""The proxy-residue experiment of Verlani and Narayanan

All input is synthetic, from `studiosrc` with `noise=paper`: the cameras see a Rocketbox actor, and the proxy is the
built-in body. A ratio is the 16-bit size of all views over every byte of the streams, pose and model included. PSNR
has a peak of 65,535 and is taken over the pixels that are valid in the source.
"""
import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from harness import Argument, Bench, Failed, Target, interpolate

FRAMES = 100
MOTIONS = ["94_01.bvh", "05_20-mb.bvh", "pirouette.bvh"]
KEY_BITS, DIFF_BITS, BLOCKS, JOINT_NOISES = (0, 3, 6, 9), (0, 2, 4), (25, 50, 100), (0, 2, 5)
COLUMNS, ROWS = 5, 4


@dataclass(frozen=True)
class Point:
    ratio: float
    psnr: float


def studio(bench: Bench, motion: str, options: str) -> list[Argument]:
    return ["-filter_complex", f"studiosrc=model={bench.data}/actors/Male_Adult_04.fbx"
            f":motion={bench.data}/motion/{motion}:{options}", "-frames:v", FRAMES]


class Experiment:
    """One motion. Blocks are 25 frames and the joint noise is 5 degrees unless a call says otherwise."""

    def __init__(self, bench: Bench, motion: str, width: int, height: int) -> None:
        self.bench = bench
        self.shape = (ROWS * height, COLUMNS * width)
        self.raw_bytes = 2 * FRAMES * math.prod(self.shape)
        self.movie = bench.scratch / "coded.nut"
        self._measured: dict[tuple[int, ...], Point] = {}
        for noise in JOINT_NOISES:
            options = f"views={COLUMNS * ROWS}:size={width}x{height}:noise=paper:joint_noise={noise}"
            bench.ffmpeg(*studio(bench, motion, options), "-c:v", "proxydepth", "-preset", "fast", "-proxy", "off",
                         self.source(noise))

    def source(self, noise: int = 5) -> Path:
        return self.bench.scratch / f"source{noise}.nut"

    def judge(self, decoded: str, streams: int = 1) -> Point:
        log = self.bench.ffmpeg("-i", self.movie, "-i", self.source(), "-filter_complex",
                                f"{decoded}[1:v:0]depthcompare=pair=order", "-f", "null", "-").stderr
        total = re.search(r"total frames:(\d+) unpaired:0 .* psnr:(\S+) hole_mismatches:0 ", log)
        if not total or int(total[1]) != FRAMES:
            raise Failed(f"frames were lost or holes changed:\n{log}")
        size = sum(self.bench.stream_bytes(self.movie, f"v:{index}") for index in range(streams))
        return Point(self.raw_bytes / size, float(total[2]))

    def proxydepth(self, *options: Argument, block: int = 25, noise: int = 5) -> Point:
        self.bench.ffmpeg("-i", self.source(noise), "-c:v", "proxydepth", "-g", block, *options, self.movie)
        return self.judge("[0:v:0]")

    def bitplane(self, key_bits: int, diff_bits: int, block: int = 25, noise: int = 5) -> Point:
        key = (key_bits, diff_bits, block, noise)
        if key not in self._measured:
            self._measured[key] = self.proxydepth("-coder", "bitplane", "-key_bits", key_bits, "-diff_bits", diff_bits,
                                                  block=block, noise=noise)
        return self._measured[key]

    def on_residues(self, *codec: Argument) -> Point:
        self.bench.ffmpeg("-i", self.source(), "-filter_complex", "[0:v]proxyresidue[r]", "-map", "[r]", "-map", "0:v",
                          *codec, "-g", 25, "-c:v:1", "proxydepth", "-proxy:v:1", "only", self.movie)
        return self.judge("[0:v:0][0:v:1]proxyresidue=mode=add[d];[d]", streams=2)

    def on_depth(self, bits: int, codec: list[Argument], rate_option: str, rates: tuple[int, ...]) -> list[Point]:
        """A stock codec on the top bits of 12-bit depth. NumPy converts, because FFmpeg's scaler would dither."""
        exact, fed, decoded = (self.bench.scratch / name for name in ("exact.raw", "fed.raw", "decoded.raw"))
        self.bench.ffmpeg("-i", self.source(), "-f", "rawvideo", exact)
        depths = np.memmap(exact, "<u2", "r").reshape(FRAMES, -1)
        offset = max(int(depths.max()) - 4080, 0)
        if min(depth[depth > 0].min() for depth in depths) <= offset:
            raise Failed("the studio's depths span more than 12 bits")
        step, sample, pix_fmt = (16, "u1", "yuv420p") if bits == 8 else (1, "<u2", "gray12le")
        with fed.open("wb") as file:
            for depth in depths:
                file.write(((np.maximum(depth, offset) - offset + step // 2) // step).astype(sample).tobytes())
                file.write(b"\x80" * (depth.size // 2 if bits == 8 else 0))
        points = []
        for rate in rates:
            self.bench.ffmpeg("-f", "rawvideo", "-pix_fmt", pix_fmt, "-s", f"{self.shape[1]}x{self.shape[0]}", "-r", 30,
                              "-i", fed, *codec, rate_option, rate, "-g", 25, self.movie)
            self.bench.ffmpeg("-i", self.movie, "-fps_mode", "passthrough", "-f", "rawvideo", decoded)
            pairs = zip(depths, np.memmap(decoded, sample, "r").reshape(FRAMES, -1))
            errors = np.concatenate([step * got[:depth.size][depth > 0].astype(float) + offset - depth[depth > 0]
                                     for depth, got in pairs])
            points.append(Point(self.raw_bytes / self.bench.stream_bytes(self.movie),
                                10 * math.log10(65535 ** 2 / np.mean(errors ** 2))))
        for path in (exact, fed, decoded):
            path.unlink()
        return points


def plot_pair(bench: Bench, name: str, x_label: str, curves: dict[str, dict[int, Point]]) -> None:
    bench.page.plot(name, {title: {label: [(x, getattr(point, field)) for x, point in curve.items()]
                                   for label, curve in curves.items()}
                           for title, field in (("ratio", "ratio"), ("PSNR (dB)", "psnr"))}, x_label, "ratio or dB")


def measure_peers(trial: Experiment) -> dict[str, list[Point]]:
    x265: list[Argument] = ["-c:v", "libx265", "-x265-params", "log-level=error"]
    return {"MPEG-4 on depth": trial.on_depth(8, ["-c:v", "mpeg4"], "-q:v", (2, 5, 12)),
            "MPEG-4 on residues": [trial.on_residues("-c:v:0", "mpeg4", "-q:v:0", q) for q in (2, 6, 20)],
            "x265 at 12 bits": trial.on_depth(12, x265, "-qp", (0, 10, 22) if trial.bench.full else (0, 16)),
            "predictive": [trial.proxydepth("-max_error", bound) for bound in (2, 10, 50)],
            "proxy only": [trial.proxydepth("-proxy", "only")]}


def finding(claim: str, holds: bool, evidence: str) -> list[str]:
    return [claim, "holds" if holds else "**does not hold**", evidence]


def change(first: Point, last: Point) -> str:
    return f"ratio {first.ratio:.0f} to {last.ratio:.0f}, {first.psnr:.1f} to {last.psnr:.1f} dB"


def state_findings(trial: Experiment, peers: dict[str, list[Point]]) -> None:
    rows, at = [], trial.bitplane
    for claim, first, last, setting in [
            ("A larger K lowers the ratio and raises PSNR", at(0, 0), at(9, 0), "K 0 to 9, k 0"),
            ("A larger k lowers the ratio and raises PSNR", at(6, 0), at(6, 4), "K 6, k 0 to 4"),
            ("Shorter blocks lower the ratio and raise PSNR", at(6, 2, 100), at(6, 2),
             "100 to 25 frames, K 6, k 2")]:
        rows.append(finding(claim, last.ratio < first.ratio and last.psnr > first.psnr,
                            f"{setting}: {change(first, last)}"))
    exact, noisy = trial.bitplane(6, 4, noise=0), trial.bitplane(6, 4)
    rows.append(finding("Joint noise lowers the ratio", noisy.ratio < exact.ratio,
                        f"0 to 5 degrees, K 6, k 4: {change(exact, noisy)}"))
    none, all_planes = trial.bitplane(0, 0), trial.bitplane(16, 16)
    rows.append(finding("No planes at all give a very low rate (a fifth of lossless, or less)",
                        none.ratio >= 5 * all_planes.ratio, f"lossless to K 0, k 0: {change(all_planes, none)}"))
    grid = [trial.bitplane(key_bits, diff_bits) for key_bits in KEY_BITS for diff_bits in DIFF_BITS]
    on_depth, on_residues = (peers[f"MPEG-4 on {what}"][0].psnr for what in ("depth", "residues"))
    rows.append(finding("Bit planes offer qualities that MPEG does not", all_planes.psnr > max(on_depth, on_residues),
                        f"all planes give {all_planes.psnr:.0f} dB; MPEG-4 at q 2 gives {on_depth:.1f} on depth and "
                        f"{on_residues:.1f} on residues"))
    trial.bench.page.table(["the paper's finding", "here", "evidence"], rows)

    best = max(grid, key=lambda point: point.psnr)
    trial.bench.page.text(f"The best PSNR of the grid is {best.psnr:.1f} dB, at a ratio of {best.ratio:.0f}. The last "
                          "column is each coder's ratio at that PSNR, where its curve reaches it.")
    trial.bench.page.table(["coder", "ratio at PSNR (dB)", "ratio at equal PSNR"],
                           [[name, ", ".join(f"{point.ratio:.0f} at {point.psnr:.1f}" for point in points),
                             interpolate([(point.psnr, point.ratio) for point in points], best.psnr)]
                            for name, points in peers.items()], digits=0)


def run_experiment(bench: Bench, motion: str) -> None:
    width, height = (640, 576) if bench.full else (160, 144)
    bench.progress(motion)
    trial, name = Experiment(bench, motion, width, height), motion.split(".")[0]
    peers = measure_peers(trial)
    bench.progress("bit planes")
    bench.page.heading(f"The experiment on {motion}")
    bench.page.text(f"""{COLUMNS * ROWS} views of {width}x{height}, {FRAMES} frames. Blocks are 25 frames and the joint
        noise is 5 degrees, but for the plots that vary them. MPEG-4 on depth gets 8 bits, in steps of 16 mm. It and
        x265 send no mask, and the holes that they change are not counted against them.""")
    plot_pair(bench, f"{name}-planes", "K",
              {f"k = {k}": {K: trial.bitplane(K, k) for K in KEY_BITS} for k in DIFF_BITS})
    plot_pair(bench, f"{name}-block", "block length",
              {f"K = 6, k = {k}": {block: trial.bitplane(6, k, block) for block in BLOCKS} for k in (0, 2)})
    plot_pair(bench, f"{name}-noise", "joint noise (degrees)",
              {f"K = 6, k = {k}": {noise: trial.bitplane(6, k, noise=noise) for noise in JOINT_NOISES} for k in (0, 4)})
    curves = {f"bit planes, K = {K}": [trial.bitplane(K, k) for k in DIFF_BITS] for K in (0, 9)} | peers
    bench.page.plot(f"{name}-peers", {motion: {label: [(point.ratio, point.psnr) for point in points]
                                               for label, points in curves.items()}}, "ratio", "PSNR (dB)", log_x=True)
    state_findings(trial, peers)


def measure_proxy_only(bench: Bench) -> None:
    movie, targets = bench.scratch / "only.nut", []
    for motion in MOTIONS:
        bench.ffmpeg(*studio(bench, motion, "views=8:size=640x576"), "-c:v", "proxydepth", "-proxy", "only", movie)
        targets.append(Target(f"ratio, {motion}", 1000, 2 * 8 * 640 * 576 * FRAMES / bench.stream_bytes(movie)))
    bench.page.heading("Pose and mask alone")
    bench.page.text(f"`-proxy only` on 8 views of 640x576, {FRAMES} frames, without noise.")
    bench.page.targets(targets, digits=0)


def run(bench: Bench) -> None:
    measure_proxy_only(bench)
    for motion in MOTIONS if bench.full else MOTIONS[:1]:
        run_experiment(bench, motion)
