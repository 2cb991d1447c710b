"""Runs a command and measures what it costs."""
import os
import shlex
import subprocess
import tempfile
import time
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Sequence

Argument = str | int | float | Path


class Failed(Exception):
    """A command failed, or its result is wrong."""


@dataclass(frozen=True)
class Usage:
    cpu: float  # seconds, user and system, of all threads
    wall: float  # seconds
    peak_mb: float  # resident, in millions of bytes
    stdout: bytes
    stderr: str


def measure_once(words: list[str]) -> Usage:
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err, tempfile.NamedTemporaryFile("r") as peak:
        start = time.perf_counter()
        # Through GNU time, because a child of this process would inherit its peak memory.
        child = subprocess.Popen(["/usr/bin/time", "-q", "-f", "%M", "-o", peak.name, *words],
                                 stdin=subprocess.DEVNULL, stdout=out, stderr=err)
        _, status, resources = os.wait4(child.pid, 0)
        wall = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        out.seek(0)
        err.seek(0)
        messages = err.read().decode(errors="replace")
        if child.returncode != 0:
            raise Failed(f"{shlex.join(words)}\nended with status {child.returncode}:\n{messages[-3000:]}")
        return Usage(resources.ru_utime + resources.ru_stime, wall, int(peak.read()) * 1024 / 1e6, out.read(), messages)


def measure(*command: Argument, repeat: int = 1) -> Usage:
    """The lowest times and memory of `repeat` runs, with the last run's output. Raises Failed if a run fails."""
    return best([measure_once([str(word) for word in command]) for _ in range(repeat)])


def best(runs: Sequence[Usage]) -> Usage:
    return replace(runs[-1], cpu=min(run.cpu for run in runs), wall=min(run.wall for run in runs),
                   peak_mb=min(run.peak_mb for run in runs))
