"""Runs the built programs, and moves frames between them and NumPy."""
import json
import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("DEPTHMOVIE_BIN", ROOT / "build/bin"))
DATA = Path(os.environ.get("DEPTHMOVIE_DATA", ROOT / "../shared/data"))

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the real captures are absent")


def run(program, *arguments, stdin=None, check=True, cwd=None):
    """The finished process, with stdout as bytes and stderr as text. A crash always fails the test."""
    done = subprocess.run([BIN / program, "-hide_banner", *map(str, arguments)], input=stdin or b"",
                          capture_output=True, timeout=600, cwd=cwd)
    done.stderr = done.stderr.decode(errors="replace")
    assert done.returncode >= 0, f"killed by signal {-done.returncode}\n{done.stderr}"
    assert not check or done.returncode == 0, done.stderr
    return done


def ffmpeg(*arguments, **keywords):
    return run("ffmpeg", "-nostats", "-y", *arguments, **keywords)


def refusal(*arguments, **keywords):
    """The messages of an ffmpeg command that must fail."""
    done = ffmpeg("-v", "warning", *arguments, check=False, **keywords)
    assert done.returncode != 0, done.stderr
    return done.stderr


def ffprobe(*arguments):
    return json.loads(run("ffprobe", "-v", "error", "-of", "json", *arguments).stdout)


def side_data(source, kind, stream="v:0", options=()):
    """For each frame, the fields of that side data, or None."""
    frames = ffprobe(*options, "-select_streams", stream, "-show_frames", source)["frames"]
    return [next((entry for entry in frame.get("side_data_list", []) if entry["side_data_type"] == kind), None)
            for frame in frames]


def sample_type(pix_fmt):
    if pix_fmt in ("gray", "rgb24"):
        return np.dtype(np.uint8)
    return np.dtype(("<" if pix_fmt.endswith("le") else ">") + ("f4" if "f32" in pix_fmt else "u2"))


def raw_input(path, frames, pix_fmt="gray16le", rate=30):
    """Writes frames (count, height, width[, 3]) to a raw file, and returns the arguments that read it."""
    frames = np.asarray(frames)
    frames.astype(sample_type(pix_fmt)).tofile(path)
    return ["-f", "rawvideo", "-pix_fmt", pix_fmt, "-s", f"{frames.shape[2]}x{frames.shape[1]}",
            "-framerate", rate, "-i", path]


def read_frames(*arguments, pix_fmt="gray16le", **keywords):
    """The frames that ffmpeg makes from those input, map and filter arguments, as (count, height, width[, 3])."""
    done = ffmpeg(*arguments, "-fps_mode", "passthrough", "-pix_fmt", pix_fmt, "-f", "rawvideo", "-", **keywords)
    line = next(line for line in done.stderr.split("Output #0")[1].splitlines() if "Video: rawvideo" in line)
    size = next(word for word in line.replace(",", " ").split()[4:] if word.replace("x", "", 1).isdigit()
                and "x" in word and not word.startswith("0x"))
    width, height = map(int, size.split("x"))
    shape = (-1, height, width, 3) if pix_fmt == "rgb24" else (-1, height, width)
    return np.frombuffer(done.stdout, sample_type(pix_fmt)).reshape(shape)


def depth_errors(*arguments):
    """depthcompare's closing figures for a command that uses it: by view name, and under "total"."""
    lines = re.findall(r"depthcompare.*\] (?:view )?(.+?) ((?:frames|max_error):.*)",
                       ffmpeg(*arguments, "-f", "null", "-").stderr)
    return {name: {key: float(value) for key, value in (word.split(":") for word in figures.split())}
            for name, figures in lines}
