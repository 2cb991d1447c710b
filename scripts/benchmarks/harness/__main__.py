"""Runs benchmark suites and writes their pages."""
import argparse
import importlib
import os
import platform
import re
import subprocess
import sys
from pathlib import Path

from .bench import ROOT, Bench, Skipped
from .process import Failed

SUITES = sorted(path.stem for path in Path(__file__).resolve().parents[1].glob("[a-z]*.py"))


def machine(bench: Bench) -> str:
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    version = bench.ffprobe("-version").split()[2]
    return f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores, FFmpeg {version}"


def run_suite(name: str, full: bool, output: Path) -> bool:
    suite = importlib.import_module(name)
    bench = Bench(name, full)
    load = os.getloadavg()[0]
    try:
        suite.run(bench)
    except Skipped as reason:
        bench.progress(f"skipped: {reason}")
        return True
    except Failed as reason:
        bench.progress(f"FAILED: {reason}")
        return False
    title, _, introduction = (suite.__doc__ or name).strip().partition("\n")
    origin = f"Written by `scripts/bench {'--full ' if full else ''}{name}` on {machine(bench)}."
    if max(load, os.getloadavg()[0]) > 1.5 * (os.cpu_count() or 1):
        origin += " The machine was busy with other work, so times are rough and wall times mean little."
    opening = "\n\n".join(filter(None, [f"# {title.rstrip('.')}", introduction.strip(), origin]))
    path = bench.page.write(output, opening)
    print(path.read_text(encoding="utf-8"), flush=True)
    bench.progress(f"wrote {path}")
    return True


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"default: all of {', '.join(SUITES)}")
    parser.add_argument("--full", action="store_true", help="longer clips and more repeats")
    parser.add_argument("--output", type=Path, default=ROOT / "docs/benchmarks", metavar="FOLDER",
                        help="where the pages go (default: docs/benchmarks)")
    parser.add_argument("--no-build", action="store_true", help="use the programs as they are")
    options = parser.parse_args()
    for name in options.suites:
        if name not in SUITES:
            parser.error(f"there is no suite '{name}': choose from {', '.join(SUITES)}")
    if not options.no_build and subprocess.run([ROOT / "scripts/build", "ffmpeg", "ffprobe"]).returncode != 0:
        return 1
    return 0 if all([run_suite(name, options.full, options.output) for name in options.suites or SUITES]) else 1


sys.exit(main())
