"""Moves depth between NumPy arrays and movies through a pipe, a frame at a time. dm-ffmpeg must be on the PATH.

Usage: python3 numpy_pipe.py OUT.mkv    writes a moving ramp, reads it back and compares
"""
import itertools
import json
import subprocess
import sys
from typing import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

Frame = NDArray[np.uint16]


def write_depth(path: str, frames: Iterable[Frame], rate: float = 30, max_error: int = 0) -> None:
    """Frames are uint16 arrays of one shape, with 0 for a hole. An existing file is an error."""
    rest = iter(frames)
    first = next(rest)
    height, width = first.shape
    open(path, "x").close()
    command = ["dm-ffmpeg", "-v", "error", "-y", "-f", "rawvideo", "-pix_fmt", "gray16le", "-s", f"{width}x{height}",
               "-framerate", str(rate), "-i", "-", "-c:v", "proxydepth", "-max_error", str(max_error), f"file:{path}"]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as writer:
        assert writer.stdin
        for frame in itertools.chain([first], rest):
            if frame.shape != first.shape:
                raise ValueError(f"a frame of {frame.shape} follows one of {first.shape}")
            writer.stdin.write(frame.astype("<u2", casting="safe").tobytes())
    if writer.returncode:
        raise subprocess.CalledProcessError(writer.returncode, command)


def read_depth(path: str) -> Iterator[Frame]:
    """The stored counts of the first video stream of a movie or a manifest. Several views come as their grid."""
    probe = subprocess.check_output(["dm-ffprobe", "-v", "error", "-select_streams", "v:0", "-of", "json",
                                     "-show_entries", "stream=width,height,pix_fmt", f"file:{path}"])
    stream = json.loads(probe)["streams"][0]
    # The stream's own format: asking for gray16le would rescale 8 to 14 bit depth.
    pix_fmt = stream["pix_fmt"]
    if not pix_fmt.startswith("gray") or "f32" in pix_fmt:
        raise ValueError(f"{path} holds {pix_fmt}, not integer depth")
    sample = np.dtype("u1" if pix_fmt == "gray" else ">u2" if pix_fmt.endswith("be") else "<u2")
    command = ["dm-ffmpeg", "-nostdin", "-v", "error", "-xerror", "-i", f"file:{path}", "-map", "0:v:0",
               "-fps_mode", "passthrough", "-f", "rawvideo", "-"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as reader:
        assert reader.stdout
        while data := reader.stdout.read(stream["width"] * stream["height"] * sample.itemsize):
            yield np.frombuffer(data, sample).reshape(stream["height"], stream["width"]).astype(np.uint16)
    if reader.returncode:
        raise subprocess.CalledProcessError(reader.returncode, command)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    ramps = [(1000 + 5 * time + np.indices((240, 320)).sum(axis=0)).astype(np.uint16) for time in range(30)]
    write_depth(sys.argv[1], ramps)
    if not np.array_equal(list(read_depth(sys.argv[1])), ramps):
        sys.exit("the frames differ")
    print(f"{len(ramps)} frames came back exactly")
