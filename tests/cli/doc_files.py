"""Small synthetic stand-ins for the files that the commands in the docs read."""
import json
import shutil

import numpy as np
from captures import manifest
from PIL import Image
from tools import DATA, ffmpeg, read_frames

STUDIO = "studiosrc=views=4:size=128x112:rate=3:duration=2.6:color=1:backdrop=1"
REAL = {"recording.mkv": "azure-kinect/recording.mkv", "actor.glb": "actors/*.glb", "chair.glb": "actors/*.glb"}
LENS = [[80, 0, 63.5], [0, 80, 55.5], [0, 0, 1]]


def opencv_matrix(name, rows):
    return (f"{name}: !!opencv-matrix\n  rows: {len(rows)}\n  cols: {len(rows[0])}\n  dt: d\n"
            f"  data: {np.ravel(rows).tolist()}\n")


def make_captures(folder):
    ffmpeg("-filter_complex", f"{STUDIO}[d0][c];[d0]split[d][m0];[m0]proxyrender=output=mask[m]", "-map", "[d]",
           "-map", "[c]", "-map", "[m]", "-f", "depthmovie", folder / "capture.json")
    keys = json.loads((folder / "capture.json").read_text())
    views = keys.pop("views")
    views[0]["name"] = "left"
    colour = [{key: view[key] for key in ("color", "camera")} for view in views]
    for name, chosen in (("colour.json", colour), ("one_camera.json", colour[:1])):
        manifest(folder, chosen, frame_rate=3).rename(folder / name)
    manifest(folder, views, **keys)
    shutil.copytree(folder, folder.parent / "take", dirs_exist_ok=True)
    (folder / "captures").mkdir()
    (folder.parent / "take").rename(folder / "captures/take")
    for name in ("colour.json", "one_camera.json"):
        (folder / "captures/take" / name).unlink()
    shutil.copy(folder / "motion.bvh", folder / "dance.bvh")


def make_movies(folder):
    capture = ["-i", folder / "capture.json"]
    ffmpeg(*capture, "-map", "0:v:0", "-c:v", "proxydepth", folder / "out.mkv")
    ffmpeg(*capture, "-map", "0:v:0", "-vf", "selectview=0,sidedata=delete", "-c:v", "ffv1",
           "-metadata:s:v", "title=DEPTH", folder / "kinect.mkv")
    ffmpeg(*capture, "-map", "0:v:1", "-vf", "selectview=0,scale=640:480", "-pix_fmt", "yuv420p",
           "-preset", "ultrafast", folder / "webcam.mp4")
    ffmpeg("-i", folder / "webcam.mp4", "-s", "128x96", folder / "corridor.mp4")
    for source, copy in (("out", "in"), ("out", "depth"), ("kinect", "a"), ("kinect", "b")):
        shutil.copy(folder / f"{source}.mkv", folder / f"{copy}.mkv")


def make_loose_files(folder):
    frames = read_frames("-i", folder / "kinect.mkv")
    for number, frame in enumerate(frames):
        Image.fromarray(frame).save(folder / f"depth/{number:03d}.png")
        (folder / f"{number + 1:04d}.pfm").write_bytes(b"Pf\n128 112\n-1\n" + (frame / 1000).astype("<f4").tobytes())
    (folder / "head.txt").write_text("".join(f"{time / 4} {5 * time}\n" for time in range(12)))
    (folder / "intrinsics.json").write_text(
        json.dumps({"width": 128, "height": 112, "intrinsic_matrix": np.ravel(LENS, "F").tolist()}))
    (folder / "poses.log").write_text("".join(f"{n} {n} {n + 1}\n1 0 0 {n / 10}\n0 1 0 0\n0 0 1 0\n0 0 0 1\n"
                                              for n in range(len(frames))))
    stereo = {"M1": LENS, "M2": LENS, "R": np.eye(3), "T": [[0.1], [0], [0]]}
    (folder / "stereo.yml").write_text("%YAML:1.0\n---\n" + "".join(opencv_matrix(*item) for item in stereo.items()))


def make_doc_files(folder):
    make_captures(folder)
    make_movies(folder)
    make_loose_files(folder)
    for name, pattern in REAL.items() if DATA.is_dir() else ():
        (folder / name).symlink_to(min(DATA.resolve().glob(pattern), key=lambda path: path.stat().st_size))
