"""Viewer-adaptive coding

The six-way comparison of Zhang and Florêncio, on a synthetic studio: 8 cameras in a ring, a room and a walking actor.
The grid of colour views is one x264 stream (`medium`, `zerolatency`, a key frame each second, a constant base QP).
Depth is lossless and is not counted. PSNR is over RGB, of the view that `freeview` draws at the viewer's true position,
against the same view drawn from uncoded pictures. The synthetic viewer is still, then moves fast. The sender learns
each position 0.1 s late.
"""
import math
import re
from dataclasses import dataclass
from pathlib import Path
from statistics import mean, pvariance

from _pictures import RAW_RGB, Pictures, psnr, rgb_frames
from harness import Bench, Target, interpolate

RATE = 30
DELAY = 0.1
PLAIN, TRUE = "plain x264", "true position"
METHODS = {
    PLAIN: "",
    TRUE: "particles=1",
    "static": f"particles=1:motion=static:delay={DELAY}",
    "constant velocity": f"particles=1:motion=velocity:delay={DELAY}",
    "static, 20 particles": f"particles=20:motion=static:delay={DELAY}",
    "constant velocity, 20 particles": f"particles=20:motion=velocity:delay={DELAY}",
}
PAPER_VARIANCES = (0.246, 0.097, 3.819, 0.693, 1.477, 0.285)
# libx264 reads regions only with adaptive quantisation on; at this strength it does nothing else.
X264 = ("-c:v", "libx264", "-preset", "medium", "-tune", "zerolatency", "-threads", 1, "-g", RATE,
        "-aq-mode", 1, "-aq-strength", 0.001, "-x264-params", "qcomp=1:ipratio=1:psy=0:scenecut=0")


@dataclass(frozen=True)
class Result:
    bpp: float
    psnrs: list[float]


def head_position(time: float, duration: float) -> tuple[float, float]:
    """Yaw and pitch: a slight sway, then two swings of 50 degrees that take 0.5 s each, then a sway again."""
    def swing(start: float) -> float:
        return (1 - math.cos(math.pi * min(max((time - start) / 0.5, 0), 1))) / 2

    away = swing(0.5 * duration) - swing(0.5 * duration + 0.6)
    return 15 + math.sin(2 * time) + 50 * away, 0.5 * math.sin(3 * time) + 4 * away


class Viewing:
    """The uncoded studio, and the viewer's path."""

    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        self.width, self.height, self.frames = (640, 576, 120) if bench.full else (320, 288, 90)
        self.depth, self.color, self.path = (bench.scratch / name for name in ("depth.nut", "color.nut", "head.txt"))
        duration = self.frames / RATE
        studio = f"studiosrc=color=1:scenery=room:size={self.width}x{self.height}:rate={RATE}:duration={duration}[d][c]"
        bench.ffmpeg("-filter_complex", studio, "-map", "[d]", "-c:v", "proxydepth", "-preset", "fast", self.depth,
                     "-map", "[c]", "-pix_fmt", "yuv420p", "-c:v", "rawvideo", self.color)
        self.path.write_text("".join("{} {} {}\n".format(frame / RATE, *head_position(frame / RATE, duration))
                                     for frame in range(-RATE, self.frames)))
        self.reference = self.render(self.color)

    def render(self, color: Path) -> Pictures:
        drawn = self.bench.ffmpeg("-i", self.depth, "-i", color, "-filter_complex", f"freeview=path={self.path}",
                                  *RAW_RGB)
        return rgb_frames(drawn.stdout, self.frames)

    def weighing(self, options: str) -> list[str | Path]:
        if not options:
            return ["-i", self.color]
        return ["-i", self.color, "-i", self.depth, "-filter_complex", f"viewweight=viewer={self.path}:{options}"]

    def code(self, options: str, base_qps: list[int], *extra: str) -> list[Path]:
        """One stream for each base QP, from one run of the filter."""
        movies = [self.bench.scratch / f"qp{qp}.nut" for qp in base_qps]
        arguments = self.weighing(options) if options else ["-i", self.color, "-filter_complex", "null"]
        arguments[-1] = f"{arguments[-1]},split={len(movies)}" + "".join(f"[{movie.stem}]" for movie in movies)
        outputs = [word for qp, movie in zip(base_qps, movies)
                   for word in ("-map", f"[{movie.stem}]", *X264, *extra, "-crf", qp, movie)]
        self.bench.ffmpeg(*arguments, *map(str, outputs))
        return movies

    def judge(self, movie: Path) -> Result:
        bits = 8 * self.bench.stream_bytes(movie)
        return Result(bits / (8 * self.width * self.height * self.frames),
                      [psnr(*pair) for pair in zip(self.render(movie), self.reference)])


def qp_map_share(viewing: Viewing, options: str) -> float:
    """The percentage of a CAVLC stream that goes into changes of QP, where a decoder's log allows an exact count."""
    movie, = viewing.code(options, [26], "-coder", "cavlc")
    log = viewing.bench.ffmpeg("-v", "debug", "-threads", 1, "-debug", "qp", "-i", movie, "-f", "null", "-").stderr
    bits = 0
    # Probing decodes the first frames twice.
    for frame in log.split("New frame")[1:][-viewing.frames:]:
        rows = re.findall(r"\] +\d+ ((?:[ \d]\d){%d})$" % (3 * viewing.width // 16), frame, re.MULTILINE)
        qps = [int(row[column:column + 2]) for row in rows for column in range(0, len(row), 2)]
        if len(rows) != 3 * viewing.height // 16:
            return math.nan
        for before, after in zip(qps, qps[1:]):
            change = (after - before + 26) % 52 - 26
            bits += 2 * (abs(change).bit_length())  # the signed Exp-Golomb code, less the one bit of "no change"
    return 100 * bits / (8 * viewing.bench.stream_bytes(movie))


def speed_ratio(viewing: Viewing) -> float:
    def cpu(*arguments: str | int | float | Path) -> float:
        return viewing.bench.ffmpeg("-filter_complex_threads", 1, *arguments, "-f", "null", "-", repeat=2).cpu

    weighing = viewing.weighing(METHODS["constant velocity, 20 particles"])
    ours = cpu(*weighing) - cpu(*weighing[:4], "-map", 0, "-map", 1)
    theirs = cpu("-i", viewing.color, "-c:v", "libx264", "-preset", "medium", "-threads", 1) - cpu("-i", viewing.color)
    viewing.bench.page.text(f"With 20 particles `viewweight` takes {1000 * ours / viewing.frames:.1f} ms of CPU time "
                            f"a frame. x264 with `-preset medium` alone takes {1000 * theirs / viewing.frames:.1f} ms.")
    return ours / theirs


def run(bench: Bench) -> None:
    viewing = Viewing(bench)
    results = {}
    for name, options in METHODS.items():
        bench.progress(name)
        movies = viewing.code(options, [18, 26, 34] if options else [22, 30, 38])
        results[name] = [viewing.judge(movie) for movie in movies]

    curves = {name: [(result.bpp, mean(result.psnrs)) for result in runs] for name, runs in results.items()}
    quality, rate = curves[PLAIN][1][1], curves[TRUE][1][0]
    sizes = {name: math.exp(interpolate([(db, math.log(bpp)) for bpp, db in curve], quality))
             for name, curve in curves.items()}
    savings = {name: 100 * (1 - size / sizes[PLAIN]) for name, size in sizes.items()}
    variances = {name: interpolate([(result.bpp, pvariance(result.psnrs)) for result in runs], rate, log_x=True)
                 for name, runs in results.items()}

    page = bench.page
    page.text(f"This run: {viewing.frames} frames of 8 views of {viewing.width}x{viewing.height}.")
    page.table(["method", f"bits saved at {quality:.1f} dB, %", f"dB at {rate:.3f} bits a pixel",
                "variance of PSNR there", "the paper's variance"],
               [(name, savings[name], interpolate(curves[name], rate, log_x=True), variances[name], paper)
                for name, paper in zip(METHODS, PAPER_VARIANCES)])
    page.plot("rate", {"Rendered quality": curves}, "bits a camera pixel", "mean PSNR, dB", log_x=True)
    nearest = {name: min(runs, key=lambda result: abs(math.log(result.bpp / rate))) for name, runs in results.items()}
    page.plot("frames", {f"The runs nearest to {rate:.3f} bits a pixel": {
        f"{name.removeprefix('constant ')} ({result.bpp:.3f})": list(enumerate(result.psnrs))
        for name, result in nearest.items()}}, "frame", "PSNR, dB")

    page.heading("The cost of sending the QP map")
    page.text("The bits of `mb_qp_delta` beyond those of a constant QP, at base QP 26. They are counted in a CAVLC "
              "stream, where each has a code of its own.")
    page.table(["method", "% of the stream"],
               [(name, qp_map_share(viewing, METHODS[name])) for name in (TRUE, "constant velocity, 20 particles")])

    page.heading("Targets")
    page.targets([
        Target("bits saved with the true position", 50, savings[TRUE], "%"),
        *(Target(f"variance with 20 particles over that with one: {model}", 0.5,
                 variances[f"{model}, 20 particles"] / variances[model], at_most=True)
          for model in ("static", "constant velocity")),
        Target("time with 20 particles over x264's", 1, speed_ratio(viewing), at_most=True)])
