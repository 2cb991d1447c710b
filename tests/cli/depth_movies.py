"""Synthetic depth, and the shortest way through proxydepth and back."""
import numpy as np
from captures import manifest, save_images
from tools import ffmpeg, ffprobe, raw_input, read_frames


def scene(count=12, height=48, width=64, seed=0):
    """A noisy slope with a moving step, one-pixel poles and speckled holes."""
    random = np.random.default_rng(seed)
    t, y, x = np.ogrid[:count, :height, :width]
    frames = 1500 + 3 * x + 2 * y + 700 * (x > 10 + t) - 900 * (x % 17 == 5)
    frames = frames + random.integers(-4, 5, frames.shape)
    return np.where(random.random(frames.shape) < 0.05, 0, frames).astype(np.uint16)


def encode(folder, frames, *options, pix_fmt="gray16le", name="out.mkv"):
    ffmpeg(*raw_input(folder / "in.raw", frames, pix_fmt), "-c:v", "proxydepth", *options, folder / name)
    return folder / name


def round_trip(folder, frames, *options, pix_fmt="gray16le"):
    return read_frames("-i", encode(folder, frames, *options, pix_fmt=pix_fmt), pix_fmt=pix_fmt).astype(int)


def packets(movie):
    return ffprobe("-select_streams", "v:0", "-show_packets", movie)["packets"]


def three_views(folder, count=6):
    """A capture whose views differ in size, and those views."""
    views = [scene(count, height, width, seed) for seed, (height, width) in enumerate([(48, 64), (33, 41), (40, 64)])]
    entries = []
    for index, frames in enumerate(views):
        save_images(folder / f"view{index}", frames)
        camera = {"size": frames.shape[:0:-1], "K": [[60.1, 0, 30], [0, 61, 20.3], [0, 0, 1]], "t": [0.1 * index, 0, 0],
                  "distortion": [0.01, -0.002, 0, 0]}
        entries.append({"name": "abc"[index], "depth": f"view{index}/%d.png", "camera": camera})
    return manifest(folder, entries, depth_unit=0.00025, invalid=[0, 65535]), views
