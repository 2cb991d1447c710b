"""Clips, peers and picture quality for the texture suite."""
import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Mapping, Sequence

import numpy as np
from harness import Argument, Bench, Failed, interpolate

Array = np.ndarray[Any, Any]

RATE = 30
SIDE = 512
KEY_INTERVAL = 16

# Tuned for PSNR, and without the text in which they record their settings.
PEERS: dict[str, list[Argument]] = {
    "MPEG-2": ["-c:v", "mpeg2video", "-bf", 2, "-mbd", "rd", "-trellis", 1, "-qmin", 1, "-qmax", 31, "-q:v"],
    "x264": ["-c:v", "libx264", "-preset", "medium", "-tune", "psnr", "-bsf:v", "filter_units=remove_types=6", "-crf"],
    "x265": ["-c:v", "libx265", "-preset", "medium", "-tune", "psnr",
             "-x265-params", "info=0:log-level=error:pools=none", "-crf"],
}


@dataclass(frozen=True)
class Grid:
    """Where equal views lie in a frame."""
    views: int
    width: int
    height: int

    @property
    def columns(self) -> int:
        return math.ceil(math.sqrt(self.views))

    @property
    def size(self) -> tuple[int, int]:
        return self.columns * self.width, math.ceil(self.views / self.columns) * self.height

    def corner(self, view: int) -> tuple[int, int]:
        return view % self.columns * self.width, view // self.columns * self.height

    def cut(self, source: str) -> str:
        """A filter graph from that stream to [view0], [view1], ..."""
        crops = [f"[part{view}]crop={self.width}:{self.height}:{x}:{y}[view{view}]"
                 for view in range(self.views) for x, y in [self.corner(view)]]
        parts = "".join(f"[part{view}]" for view in range(self.views))
        return ";".join([f"{source}split={self.views}{parts}", *crops])

    def maps(self) -> list[Argument]:
        return [word for view in range(self.views) for word in ("-map", f"[view{view}]")]

    def joined(self) -> str:
        """A filter graph from one stream per view to whole frames."""
        layout = "|".join(f"{x}_{y}" for x, y in map(self.corner, range(self.views)))
        return f"xstack=inputs={self.views}:layout={layout}:fill=black"


def raw_frames(bench: Bench, grid: Grid, pix_fmt: str, *source: Argument) -> Array:
    """One row of bytes per frame."""
    data = bench.ffmpeg(*source, "-fps_mode", "passthrough", "-pix_fmt", pix_fmt, "-f", "rawvideo", "-").stdout
    pixels = grid.size[0] * grid.size[1]
    frame_bytes = {"rgb24": 3 * pixels, "yuv420p": 3 * pixels // 2, "gray": pixels}[pix_fmt]
    return np.frombuffer(data, np.uint8).reshape(-1, frame_bytes)


def raw_file(path: Path, frames: Array, grid: Grid, pix_fmt: str) -> list[Argument]:
    """Writes the frames, and returns the arguments that read them."""
    frames.tofile(path)
    return ["-f", "rawvideo", "-pix_fmt", pix_fmt, "-s", "{}x{}".format(*grid.size), "-framerate", RATE, "-i", path]


class Judge:
    """PSNR over chosen samples. `chosen` marks bytes of the frames, or, with a `mix` of R, G and B, pixels of rgb24."""

    def __init__(self, original: Array, chosen: Array, mix: Array | None = None) -> None:
        self._shape = original.shape
        self._mix = mix
        self._places = np.nonzero(chosen)
        self._values = self._samples(original)

    def _samples(self, frames: Array) -> Array:
        if self._mix is None:
            return np.asarray(frames[self._places], np.float32)
        return np.asarray(frames.reshape(len(frames), -1, 3)[self._places] @ self._mix, np.float32)

    def psnr(self, decoded: Array) -> float:
        if decoded.shape != self._shape:
            raise Failed(f"expected frames of shape {self._shape}, not {decoded.shape}")
        return 10 * math.log10(255 ** 2 / float(np.mean(np.square(self._samples(decoded) - self._values), dtype=float)))


RGB = np.eye(3, dtype=np.float32)
LUMA = np.array([0.299, 0.587, 0.114], np.float32)


@dataclass
class Contest:
    """Rate-distortion curves of several coders on one clip. Rates refer to the texels of its 512x512 atlases."""
    bench: Bench
    grid: Grid
    pix_fmt: str  # in which the judges see the frames
    judges: Mapping[str, Judge]
    curves: dict[str, dict[str, list[tuple[float, float]]]] = field(default_factory=dict)  # by judge and coder

    def _record(self, coder: str, movie: Path, *decoding: Argument) -> float:
        decoded = raw_frames(self.bench, self.grid, self.pix_fmt, "-i", movie, *decoding)
        rate = 8 * self.bench.stream_bytes(movie, "v") / (len(decoded) * self.grid.views * SIDE * SIDE)
        for name, judge in self.judges.items():
            self.curves.setdefault(name, {}).setdefault(coder, []).append((rate, judge.psnr(decoded)))
        return rate

    def add_peer(self, coder: str, peer: str, qualities: Sequence[int], source: Sequence[Argument],
                 coded_as: str = "yuv420p") -> list[float]:
        """Codes each view as a stream of its own. Returns the rate of each quality."""
        movie = self.bench.scratch / "peer.mkv"
        rates = []
        for quality in qualities:
            self.bench.ffmpeg(*source, "-filter_complex", self.grid.cut(f"[0:v]format={coded_as},"), *self.grid.maps(),
                              "-threads", 1, "-g", KEY_INTERVAL, *PEERS[peer], quality, movie)
            rates.append(self._record(coder, movie, "-filter_complex", self.grid.joined()))
        return rates

    def add_own(self, coder: str, movie: Path, rates: Sequence[float], filters: str = "null") -> None:
        """From one stream at the highest rate, lowered by spiht4d_rate."""
        lowered = self.bench.scratch / "lowered.mkv"
        for rate in rates:
            self.bench.ffmpeg("-i", movie, "-c", "copy", "-bsf:v", f"spiht4d_rate=bpp={rate}", lowered)
            self._record(coder, lowered, "-vf", filters)

    def at(self, judge: str, coder: str, rate: float) -> float:
        """NaN if the coder did not reach that rate. A stream may miss its rate by its few bytes of extradata."""
        points = self.curves[judge][coder]
        exact = [psnr for reached, psnr in points if abs(reached / rate - 1) < 0.005]
        return exact[0] if exact else interpolate(points, rate, log_x=True)

    def least_lead(self, judge: str, coder: str, peer: str, rates: Sequence[float]) -> float:
        """Over those rates that both reach."""
        leads = [self.at(judge, coder, rate) - self.at(judge, peer, rate) for rate in rates]
        return min((lead for lead in leads if not math.isnan(lead)), default=math.nan)

    def report(self, name: str, rates: Sequence[float]) -> None:
        self.bench.page.table(["PSNR in dB", "coder", *(f"{rate:g} bpp" for rate in rates)],
                              [[judge, coder, *(self.at(judge, coder, rate) for rate in rates)]
                               for judge, coders in self.curves.items() for coder in coders], digits=1)
        panels = {judge: {coder: sorted(points) for coder, points in coders.items()}
                  for judge, coders in self.curves.items()}
        self.bench.page.plot(name, panels, "bits per texel", "PSNR, dB", log_x=True)
