"""Makes small captures, and reads their rigs back."""
import json

import numpy as np
from PIL import Image
from tools import ffprobe, side_data

K = [[50, 0, 8], [0, 60, 6], [0, 0, 1]]
CAMERA = {"size": [16, 12], "K": K}


def noise(count, seed=0, top=65536, shape=(12, 16)):
    return np.random.default_rng(seed).integers(1, top, (count, *shape)).astype(np.uint16 if top > 256 else np.uint8)


def save_images(folder, frames, numbers=None, name="{}.png"):
    folder.mkdir(parents=True, exist_ok=True)
    for number, frame in zip(numbers or range(len(frames)), frames):
        Image.fromarray(frame).save(folder / name.format(number))


def manifest(folder, views, **keys):
    path = folder / "capture.json"
    path.write_text(json.dumps({"depthmovie": 1, **keys, "views": views}, indent=1))
    return path


def rigs(source, stream="v:0"):
    return side_data(source, "Camera rig", stream)


def graph_rigs(graph):
    frames = ffprobe("-f", "lavfi", "-show_frames", graph)["frames"]
    return [next(entry for entry in frame["side_data_list"] if "views" in entry) for frame in frames]


def numbers(rig, key):
    return np.array(rig[key].split(), float)


def project(rig, point, view=0):
    """Without distortion."""
    matrix, turn = (numbers(rig, f"view{view}_{key}").reshape(3, 3) for key in "KR")
    pixel = matrix @ (turn @ point + numbers(rig, f"view{view}_t"))
    return pixel[:2] / pixel[2]
