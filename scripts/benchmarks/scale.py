"""Ten times the length, the area and the views

The time and the peak memory of whole `ffmpeg` commands, with all cores, as one dimension of the input grows tenfold.
The input is synthetic: `studiosrc` with time-of-flight noise in a room, exported as a folder of PNG files.
"""
import shutil
from pathlib import Path

from harness import Argument, Bench, Target, Usage

NOWHERE = ["-f", "null", "-"]


def measure_jobs(bench: Bench, folder: Path, views: int, size: tuple[int, int], frames: int) -> dict[str, Usage]:
    capture = folder / "capture.json"
    studio = f"studiosrc=views={views}:size={size[0]}x{size[1]}:duration={frames / 30}:noise=tof:scenery=room:color=1"
    usage = {"studiosrc and export": bench.ffmpeg("-filter_complex", f"{studio}[d][c]", "-map", "[d]", "-map", "[c]",
                                                  "-f", "depthmovie", capture)}
    depth: list[Argument] = ["-i", capture, "-map", "0:v:0"]
    colour: list[Argument] = ["-i", capture, "-map", "0:v:1"]
    usage["reading the depth"] = bench.ffmpeg(*depth, *NOWHERE)
    usage["proxyfit"] = bench.ffmpeg(*depth, "-vf", "proxyfit", *NOWHERE)
    usage["freeview"] = bench.ffmpeg("-i", capture, "-filter_complex", "[0:v:0][0:v:1]freeview=yaw=20", *NOWHERE)
    atlas = 8 * round(0.1 * size[0])
    codecs: dict[str, list[Argument]] = {"proxydepth": depth, "spiht4d": [*colour, "-vf", f"texatlas=size={atlas}"],
                                         "modelvideo": [*colour, "-lookahead", 16]}
    for codec, options in codecs.items():
        movie = folder / f"{codec}.mkv"
        usage[f"{codec} encoding"] = bench.ffmpeg(*options, "-c:v", codec, movie)
        usage[f"{codec} decoding"] = bench.ffmpeg("-i", movie, *NOWHERE)
    shutil.rmtree(folder)
    return usage


def run(bench: Bench) -> None:
    size, larger = ((640, 576), (2024, 1822)) if bench.full else ((320, 288), (1012, 910))
    frames = 32
    cases = {"usual": (2, size, frames), "10 x length": (2, size, 10 * frames), "10 x area": (2, larger, frames),
             "10 x views": (20, size, frames)}
    results = {}
    for name, case in cases.items():
        bench.progress(name)
        results[name] = measure_jobs(bench, bench.scratch / "capture", *case)
    usual = results["usual"]

    bench.page.text(f"""The usual input is 2 views of {size[0]}x{size[1]} for {frames} frames. `spiht4d` is timed with
                        `texatlas`, whose atlases grow with the area, and `modelvideo` with `-lookahead 16`.""")
    bench.page.targets([
        Target("CPU time at ten times the input, the worst job", 15, max(
            result[job].cpu / usual[job].cpu for result in results.values() for job in usual), "x", at_most=True),
        Target("peak memory at ten times the length, the worst job", 1.5, max(
            results["10 x length"][job].peak_mb / usual[job].peak_mb for job in usual), "x", at_most=True)])
    bench.page.heading("CPU seconds")
    bench.page.table(["job", *cases], [[job, *(result[job].cpu for result in results.values())] for job in usual])
    bench.page.heading("Peak memory, MB")
    bench.page.table(["job", *cases],
                     [[job, *(result[job].peak_mb for result in results.values())] for job in usual], 0)
