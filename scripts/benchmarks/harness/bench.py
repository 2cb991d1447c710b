"""What a running suite is given: the programs, its folders and its page."""
import os
import shutil
import sys
from pathlib import Path

from .page import Page
from .process import Argument, Usage, measure

ROOT = Path(__file__).resolve().parents[3]
BUILD = Path(os.environ.get("BUILD", ROOT / "build")).resolve()


class Skipped(Exception):
    """The suite cannot run here. Its page stays as it is."""


class Bench:
    def __init__(self, suite: str, full: bool) -> None:
        self.full = full  # whether to run the long version
        self.page = Page(suite)
        self.scratch = BUILD / "bench" / suite  # emptied before each run
        self._suite = suite
        self._data = Path(os.environ.get("DEPTHMOVIE_DATA", ROOT / "../shared/data")).resolve()
        shutil.rmtree(self.scratch, ignore_errors=True)
        self.scratch.mkdir(parents=True)

    @property
    def has_data(self) -> bool:
        return self._data.is_dir()

    @property
    def data(self) -> Path:
        """The folder of real captures. Skips the suite if it is absent."""
        if not self.has_data:
            raise Skipped(f"it needs the real captures in {self._data}")
        return self._data

    def ffmpeg(self, *arguments: Argument, repeat: int = 1) -> Usage:
        return measure(BUILD / "bin/ffmpeg", "-hide_banner", "-nostdin", "-nostats", "-y", *arguments, repeat=repeat)

    def ffprobe(self, *arguments: Argument) -> str:
        return measure(BUILD / "bin/ffprobe", "-v", "error", *arguments).stdout.decode()

    def stream_bytes(self, movie: Path, stream: str = "v:0") -> int:
        """The size of a stream's packets and extradata: all but the container's own bytes."""
        sizes = self.ffprobe("-select_streams", stream, "-show_entries", "packet=size:stream=extradata_size",
                             "-of", "default=noprint_wrappers=1", movie)
        return sum(int(line.split("=")[1]) for line in sizes.splitlines()
                   if line.startswith(("size=", "extradata_size=")))

    def tool(self, name: str) -> Path:
        """Builds tests/bench/<name>.cpp, and returns the program."""
        measure("cmake", "--build", BUILD, "--target", f"bench_{name}", "--parallel", os.environ.get("JOBS", 1))
        return BUILD / "tests" / f"bench_{name}"

    def progress(self, message: str) -> None:
        print(f"== {self._suite}: {message}", file=sys.stderr, flush=True)
