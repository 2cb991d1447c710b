"""Measures one codec on one clip of raw depth."""
import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from harness import Argument, Bench, Failed, measure
from PIL import Image

KEY_INTERVAL = 30


@dataclass(frozen=True)
class Clip:
    name: str
    raw: Path
    width: int
    height: int
    frames: int

    @classmethod
    def from_images(cls, name: str, images: list[Path], raw: Path) -> "Clip":
        with raw.open("wb") as file:
            for image in images:
                samples = np.asarray(Image.open(image))
                file.write(samples.astype("<u2").tobytes())
        return cls(name, raw, samples.shape[1], samples.shape[0], len(images))

    @property
    def pixels(self) -> int:
        return self.width * self.height * self.frames

    def input(self, passes: int = 1) -> list[Argument]:
        return ["-stream_loop", passes - 1, "-threads", 1, "-f", "rawvideo", "-pix_fmt", "gray16le", "-s",
                f"{self.width}x{self.height}", "-framerate", 30, "-i", self.raw]

    def three_frames(self) -> "Clip":
        """The first, the middle and the last."""
        raw = self.raw.with_suffix(".three")
        np.fromfile(self.raw, "<u2").reshape(self.frames, -1)[[0, self.frames // 2, -1]].tofile(raw)
        return replace(self, raw=raw, frames=3)


@dataclass(frozen=True)
class Codec:
    label: str
    options: tuple[Argument, ...]  # ffmpeg's, or the codec and setting of tests/bench/depth_peers.cpp
    bound: int = 0
    is_library: bool = False
    keeps_holes: bool = True
    is_slow: bool = False  # then it is timed once, and a library gets three frames


@dataclass(frozen=True)
class Result:
    ratio: float
    encode: float  # megapixels per CPU second
    decode: float
    peak_mb: float
    whole_encode: float = math.nan  # the same, with start-up and reading
    whole_decode: float = math.nan


def verify(codec: Codec, clip: Clip, decoded_file: Path) -> None:
    original, decoded = (np.fromfile(path, "<u2") for path in (clip.raw, decoded_file))
    decoded_file.unlink()
    if original.size != decoded.size:
        raise Failed(f"{codec.label} gave {decoded.size} of the {original.size} pixels of {clip.name}")
    error = (np.maximum(original, decoded) - np.minimum(original, decoded)).max()
    if error > codec.bound or (codec.keeps_holes and not np.array_equal(original == 0, decoded == 0)):
        raise Failed(f"{codec.label} broke its bound or changed holes in {clip.name}; the largest error is {error}")


def measure_library(bench: Bench, tool: Path, codec: Codec, clip: Clip, repeat: int) -> Result:
    clip = clip.three_frames() if codec.is_slow else clip
    decoded = bench.scratch / "decoded.raw"
    runs = [measure(tool, *codec.options, clip.width, clip.height, clip.raw, decoded) for _ in range(repeat)]
    verify(codec, clip, decoded)
    size, encode, decode = (min(float(run.stdout.split()[field]) for run in runs) for field in range(3))
    return Result(2 * clip.pixels / size, clip.pixels / 1e6 / encode, clip.pixels / 1e6 / decode, runs[0].peak_mb)


def measure_in_ffmpeg(bench: Bench, codec: Codec, clip: Clip, repeat: int) -> Result:
    movie, decoded = bench.scratch / "coded.nut", bench.scratch / "decoded.raw"
    encoder = [*codec.options, "-threads", 1, "-g", min(KEY_INTERVAL, clip.frames)]
    decoder: list[Argument] = ["-threads", 1, "-i", movie]
    nowhere = ["-f", "null", "-"]

    # A short clip is coded several times over, each time from a key frame, so that its time is long enough to measure.
    passes = math.ceil((3e6 if codec.is_slow else 12e6) / clip.pixels) if clip.frames <= KEY_INTERVAL else 1
    encoding = bench.ffmpeg(*clip.input(passes), *encoder, movie, repeat=repeat)
    decoding = bench.ffmpeg(*decoder, *nowhere, repeat=repeat)
    encode = encoding.cpu - bench.ffmpeg(*clip.input(passes), *nowhere, repeat=3).cpu
    decode = decoding.cpu - bench.ffmpeg(*decoder, "-c", "copy", *nowhere, repeat=3).cpu
    if min(encode, decode) <= 0:
        raise Failed(f"{codec.label} on {clip.name} took less time than ffmpeg's own noise")

    if passes > 1:
        bench.ffmpeg(*clip.input(), *encoder, movie)
    bench.ffmpeg(*decoder, "-pix_fmt", "gray16le", "-f", "rawvideo", decoded)
    verify(codec, clip, decoded)
    megapixels = passes * clip.pixels / 1e6
    return Result(2 * clip.pixels / bench.stream_bytes(movie), megapixels / encode, megapixels / decode,
                  max(encoding.peak_mb, decoding.peak_mb), megapixels / encoding.cpu, megapixels / decoding.cpu)
