"""Converts the depth of every capture below SOURCE to proxydepth, in the same tree below DESTINATION.

Each result is verified against its source, and no source is changed. The same command resumes an interrupted run.
docs/batch.md has the details.
"""
import argparse
import fcntl
import hashlib
import json
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NoReturn

import batch_jobs
from batch_jobs import Capture

ROOT = Path(__file__).resolve().parents[2]
VIDEO_SUFFIXES = (".mkv", ".nut", ".avi", ".mov", ".mp4")
LARGEST_MANIFEST = 4 << 20


def die(message: object) -> NoReturn:
    sys.exit(f"error: {message}")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/batch", description=__doc__)
    add = parser.add_argument
    add("source", metavar="SOURCE", type=Path)
    add("destination", metavar="DESTINATION", type=Path)
    add("--max-error", type=int, default=0, metavar="COUNTS", help="default: 0, lossless")
    add("--preset", choices=("fast", "medium", "slow"), default="medium")
    add("--gop", type=int, default=30, metavar="FRAMES", help="from one key frame to the next (default: 30)")
    add("--chunk", type=int, default=900, metavar="FRAMES", help="in a job, rounded up to key frames (default: 900)")
    add("--invalid", metavar="CODES", help="the codes of holes, as in '0|65535' (default: the rig's, else 0)")
    add("--stream", default="depth", metavar="TITLE", help="the stream to convert (default: depth)")
    add("-j", "--jobs", metavar="N", help="jobs at once on each host (default: one per core)")
    add("-S", "--sshlogin", action="append", default=[], metavar="LOGIN", help="as in GNU parallel; ':' is this host")
    add("--sshloginfile", metavar="FILE", help="as in GNU parallel")
    add("--ssh", metavar="COMMAND", help="in place of ssh")
    add("--tries", type=int, default=2, metavar="N", help="for each job (default: 2)")
    options = parser.parse_args()
    if min(options.gop, options.chunk, options.tries) < 1 or options.max_error < 0:
        parser.error("--gop, --chunk and --tries must be at least 1, and --max-error at least 0")
    return options


def is_manifest(path: Path) -> bool:
    if path.suffix.lower() != ".json" or path.stat().st_size > LARGEST_MANIFEST:
        return False
    return b'"depthmovie"' in path.read_bytes().replace(b"\0", b"")  # the zeros of UTF-16 and UTF-32


def files_below(folder: Path) -> list[Path]:
    return sorted(Path(parent, name) for parent, _, names in os.walk(folder, onerror=die) for name in names)


def find_sources(root: Path) -> list[Path]:
    """Manifests, and the videos that are not in a manifest's folder."""
    files = files_below(root)
    manifests = [path for path in files if is_manifest(path)]
    owned = {path.parent for path in manifests}
    sources = manifests + [path for path in files
                           if path.suffix.lower() in VIDEO_SUFFIXES and owned.isdisjoint(path.parents)]
    stems: dict[Path, Path] = {}
    for path in sources:
        if stems.setdefault(path.with_suffix(""), path) != path:
            die(f"{stems[path.with_suffix('')]} and {path} would have the same result: rename one")
    return sorted(sources)


def open_capture(state: Path, root: Path, source: Path) -> Capture:
    """Its folder is named after the sizes and dates of its files, so no work on an older version is ever reused."""
    name = str(source.relative_to(root))
    files = files_below(source.parent) if source.suffix.lower() == ".json" else [source]
    facts = [(str(path), path.stat().st_size, path.stat().st_mtime_ns) for path in files if path.exists()]
    folder = state / hashlib.sha256(json.dumps([name, facts]).encode()).hexdigest()[:16]
    folder.mkdir(exist_ok=True)
    (folder / "name.json").write_text(json.dumps(name))
    return Capture(folder)


def write_settings(state: Path, options: argparse.Namespace) -> None:
    path = state / "settings.json"
    settings = {name: getattr(options, name) for name in ("max_error", "preset", "gop", "chunk", "invalid", "stream")}
    if path.exists():
        earlier = json.loads(path.read_text())
        for name in settings:
            if settings[name] != earlier[name]:
                die(f"{state.parent} was started with --{name.replace('_', '-')} {earlier[name]}: "
                    "use that again, or another destination")
    folder = Path(os.environ.get("DEPTHMOVIE_BIN", Path(os.environ.get("DEPTHMOVIE_BUILD", ROOT / "build"), "bin")))
    for program in ("ffmpeg", "ffprobe"):
        found = shutil.which(folder / program) or shutil.which(f"dm-{program}")
        settings[program] = os.path.abspath(found or die(f"there is no {folder / program}: run scripts/build"))
    draft = path.with_suffix(".part")
    draft.write_text(json.dumps({**settings, "source": str(options.source)}))
    batch_jobs.commit(draft, path)


class Queue:
    """Runs jobs through GNU parallel, and knows from its job log which have succeeded."""

    def __init__(self, state: Path, options: argparse.Namespace) -> None:
        self._state = state
        self._log = state / "job.log"
        self._command = ["parallel", "--plain", "--null", "--joblog", f"+{self._log}", "--retries", str(options.tries)]
        for name in ("jobs", "ssh", "sshloginfile"):
            if getattr(options, name):
                self._command += [f"--{name}", getattr(options, name)]
        for login in options.sshlogin:
            self._command += ["--sshlogin", login]
        self._read_log()

    def _read_log(self) -> None:
        # The columns are the same in every version: exit code and signal are the seventh and eighth.
        text = self._log.read_text(errors="replace") if self._log.exists() else ""
        rows = [line.split("\t", 8) for line in text.splitlines()]
        self._succeeded = {row[8].rpartition(" ")[2] for row in rows if len(row) == 9 and row[6:8] == ["0", "0"]}

    def is_done(self, capture: Capture, step: object, product: Path) -> bool:
        return f"{capture.folder.name}:{step}" in self._succeeded and product.exists()

    def run(self, stage: str, jobs: list[tuple[Capture, object]]) -> None:
        if not jobs:
            return
        with tempfile.TemporaryFile() as commands:
            for capture, step in jobs:
                words = ["python3", "-B", batch_jobs.__file__, str(self._state), f"{capture.folder.name}:{step}"]
                commands.write(os.fsencode(shlex.join(words)) + b"\0")
            commands.seek(0)
            with subprocess.Popen(self._command, stdin=commands, stdout=subprocess.PIPE, text=True,
                                  errors="replace") as parallel:
                for count, line in enumerate(parallel.stdout or [], 1):
                    print(f"[{stage} {count}/{len(jobs)}] {line}", end="", flush=True)
        self._read_log()


def convert(queue: Queue, captures: list[Capture]) -> int:
    def is_finished(capture: Capture) -> bool:
        return queue.is_done(capture, "join", capture.result)

    def missing_chunks(capture: Capture) -> list[int]:
        return [chunk for chunk in range(chunk_counts[capture])
                if not queue.is_done(capture, chunk, capture.chunk_file(chunk))]

    waiting = [capture for capture in captures if not is_finished(capture)]
    queue.run("scan", [(each, "scan") for each in waiting if not queue.is_done(each, "scan", each.plan_file)])
    chunk_counts = {each: len(each.spans(each.plan()["times"])) for each in waiting
                    if queue.is_done(each, "scan", each.plan_file)}
    skipped = {each for each, count in chunk_counts.items() if count == 0}
    queue.run("encode", [(each, chunk) for each in chunk_counts for chunk in missing_chunks(each)])
    queue.run("join", [(each, "join") for each in chunk_counts if each not in skipped and not missing_chunks(each)])

    for capture in filter(is_finished, captures):
        for leftover in list(capture.folder.iterdir()):
            if leftover.name != "name.json":
                leftover.unlink(missing_ok=True)
    failed = [each for each in waiting if each not in skipped and not is_finished(each)]
    for capture in failed:
        print(f"not converted: {capture.name}")
    print(f"{len(waiting) - len(failed) - len(skipped)} converted, {len(captures) - len(waiting)} done before, "
          f"{len(skipped)} without that stream, {len(failed)} failed")
    return 1 if failed else 0


def main() -> int:
    options = parse_arguments()
    options.source, destination = options.source.resolve(), options.destination.resolve()
    if not shutil.which("parallel"):
        die("GNU parallel is missing: apt-get install parallel")
    if not options.source.is_dir():
        die(f"{options.source} is not a folder")
    if destination.is_relative_to(options.source) or options.source.is_relative_to(destination):
        die("the source and the destination must not lie inside one another")
    sources = find_sources(options.source) or die(f"there is no manifest or video below {options.source}")
    state = destination / ".batch"
    state.mkdir(parents=True, exist_ok=True)
    with (state / "lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            die(f"another run is writing to {destination}")
        write_settings(state, options)
        return convert(Queue(state, options), [open_capture(state, options.source, source) for source in sources])


if __name__ == "__main__":
    try:
        sys.exit(main())
    except OSError as error:
        die(error)
    except KeyboardInterrupt:
        die("interrupted: the same command resumes")
