"""Makes small captures, and reads their rigs back."""
import json
from itertools import product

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


def bumpy_sheet(folder, places):
    """Writes a rigid mesh as a model and a motion. Returns its triangles at each place, in 1/65536 m."""
    heights = np.random.default_rng(5).integers(0, 16, (7, 7)) * 512
    points = [[(i - 3) * 16384, (j - 3) * 12288, int(heights[i, j])] for i, j in product(range(7), repeat=2)]
    triangles = [[at, at + side, at + 8] for at in range(41) if at % 7 < 6 for side in (1, 7)]
    mesh = {"joints": [{"name": "root", "parent": -1, "position": [0, 0, 0]}], "triangles": triangles,
            "vertices": [[point, [0, 0, 0, 0], [256, 0, 0, 0]] for point in points]}
    (folder / "model.json").write_text(json.dumps({"depthmovie_model": 1, "bodies": [{"mesh": mesh}]}))
    (folder / "motion.bvh").write_text(
        "HIERARCHY\nROOT root\n{\nOFFSET 0 0 0\nCHANNELS 3 Xposition Yposition Zposition\n}\n"
        f"MOTION\nFrames: {len(places)}\nFrame Time: 0.25\n" + "".join(f"{x} {y} {z}\n" for x, y, z in places))
    return [(np.array(points) + (np.array(place) * 65536).astype(int))[triangles].tolist() for place in places]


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
