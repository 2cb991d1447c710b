"""The clips of the modelvideo suite, and coding them."""
import json
import re
import shutil
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

from harness import Argument, Bench, Failed, Usage


@dataclass(frozen=True)
class Clip:
    name: str
    pictures: Path
    frames: int
    views: int
    poses: Path | None = None  # a modelvideo movie, whose side data is reused

    def source(self, with_poses: bool) -> list[Argument]:
        if not (with_poses and self.poses):
            return ["-i", self.pictures]
        # overlay keeps the side data of its first input, and here the pixels of its second.
        rate = self.header("F").replace(":", "/")
        return ["-r", rate, "-i", self.poses, "-i", self.pictures, "-filter_complex", "overlay"]

    def header(self, letter: str) -> str:
        with self.pictures.open("rb") as file:
            return next(word[1:] for word in file.readline().decode().split()[1:] if word[0] == letter)

    @property
    def size(self) -> tuple[int, int]:
        return int(self.header("W")), int(self.header("H"))


@dataclass(frozen=True)
class Coded:
    movie: Path
    size: int
    errors: list[float]  # by frame
    usage: Usage

    @property
    def error(self) -> float:
        return fmean(self.errors)


def prepare(bench: Bench, name: str, frames: int, source: list[Argument], graph: str, views: int = 1) -> Clip:
    """Decodes, and tracks, once. `graph` takes the source to a colour stream. Rigs have poses."""
    tracked = views > 1
    bench.progress(f"preparing {name}")
    pictures, poses = bench.scratch / f"{name}.y4m", bench.scratch / f"{name}-poses.nut"
    graph += f",trim=end_frame={frames},format=yuv420p" + (",split[pictures][poses]" if tracked else "[pictures]")
    keep_poses: list[Argument] = ["-map", "[poses]", "-c:v", "modelvideo", "-points", 0, "-background_ratio", 100000,
                                  "-lookahead", 1, poses]
    bench.ffmpeg(*source, "-filter_complex", graph, "-map", "[pictures]", pictures, *(keep_poses if tracked else []))
    return Clip(name, pictures, frames, views, poses if tracked else None)


def balance(bench: Bench) -> Clip:
    folder = bench.data / "balance4"
    if not bench.full:
        original, folder = folder, bench.scratch / "balance4"
        folder.mkdir()
        manifest = json.loads((original / "capture.json").read_text())
        shutil.copy(original / manifest["calibration"], folder)
        for view in manifest["views"]:
            video, view["color"] = view["color"], f"{Path(view['color']).stem}.y4m"
            bench.ffmpeg("-i", original / video, "-vf", "pad=1088:1920,scale=272:480", folder / view["color"])
        (folder / "capture.json").write_text(json.dumps(manifest))
    return prepare(bench, "balance4", 100, ["-i", folder / "capture.json"], "proxyfit", 4)


def walk(bench: Bench) -> Clip:
    video = next((bench.data / "walk").glob("*.mp4"))
    if bench.full:
        return prepare(bench, "walk", 1394, ["-i", video], "null")
    return prepare(bench, "walk", 100, ["-ss", 5, "-i", video], "scale=384:216")


def studio(bench: Bench) -> Clip:
    """Without exact poses or an exact body, which no tracker gives."""
    size = "640x480" if bench.full else "320x240"
    graph = f"studiosrc=views=4:size={size}:color=1:backdrop=1:joint_noise=1[depth][out0];[depth]nullsink"
    return prepare(bench, "studio", 250 if bench.full else 50, ["-f", "lavfi", "-i", graph], "null", 4)


def code(bench: Bench, clip: Clip, options: str, frames: int = 0) -> Coded:
    """Encodes on one thread, and measures the decoded frames' mean squared error over Y, Cb and Cr."""
    bench.progress(f"{clip.name}: {options}")
    frames = frames or clip.frames
    movie = bench.scratch / f"{clip.name}-{frames}{re.sub(r'[^a-z0-9]+', '-', options)}.nut"
    usage = bench.ffmpeg("-threads", 1, *clip.source("modelvideo" in options), "-frames:v", frames, "-threads", 1,
                         "-c:v", *options.split(), movie)
    graph = "[0]settb=1,setpts=N[a];[1]settb=1,setpts=N[b];[a][b]psnr=stats_file=-:shortest=1"
    lines = bench.ffmpeg("-i", movie, "-i", clip.pictures, "-lavfi", graph, "-f", "null", "-").stdout.decode()
    errors = [float(error) for error in re.findall(r"mse_avg:(\S+)", lines)]
    if len(errors) != frames:
        raise Failed(f"{movie} has {len(errors)} frames, expected {frames}")
    return Coded(movie, bench.stream_bytes(movie), errors, usage)
