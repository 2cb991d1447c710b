"""The jobs of scripts/batch, as a worker on any host runs them. Each writes under a new name, checks, then renames.

Usage: batch_jobs.py STATE_FOLDER CAPTURE:scan|CAPTURE:CHUNK_NUMBER|CAPTURE:join
"""
import json
import math
import os
import subprocess
import sys
import uuid
from fractions import Fraction
from pathlib import Path
from typing import Any


class JobError(Exception):
    """Its text says why a capture cannot be converted."""


def commit(draft: Path, path: Path) -> None:
    with draft.open("rb") as file:
        os.fsync(file.fileno())
    draft.replace(path)


class Capture:
    """One source, and its folder of work in progress."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.settings = json.loads((folder.parent / "settings.json").read_text())
        self.name: str = json.loads((folder / "name.json").read_text())
        self.source = Path(self.settings["source"], self.name)
        self.result = (folder.parents[1] / self.name).with_suffix(".mkv")
        self.plan_file = folder / "plan.json"

    def plan(self) -> Any:
        return json.loads(self.plan_file.read_text())

    def spans(self, times: list[int]) -> list[list[int]]:
        """The timestamps of each chunk. A chunk starts where one long run would have a key frame."""
        length = math.ceil(self.settings["chunk"] / self.settings["gop"]) * self.settings["gop"]
        return [times[first:first + length] for first in range(0, len(times), length)]

    def chunk_file(self, chunk: int) -> Path:
        return self.folder / f"{chunk:06}.mkv"

    def draft(self) -> Path:
        """A worker that was given up for dead may still be writing its own."""
        return self.folder / f"{uuid.uuid4().hex}.part"

    def save(self, path: Path, value: Any) -> None:
        draft = self.draft()
        draft.write_text(json.dumps(value))
        commit(draft, path)

    def run(self, program: str, *arguments: object) -> str:
        done = subprocess.run([self.settings[program], "-v", "error", *map(str, arguments)], stdin=subprocess.DEVNULL,
                              capture_output=True, text=True, errors="replace")
        # A cut file or a damaged image is logged as an error, yet the exit code may be 0.
        if done.returncode or done.stderr:
            raise JobError(" ".join(done.stderr.splitlines()[:3]) or f"{program} ended with code {done.returncode}")
        return done.stdout

    def probe(self, movie: Path, *arguments: object) -> Any:
        return json.loads(self.run("ffprobe", "-of", "json", *arguments, movie))

    def packets(self, movie: Path) -> Any:
        return self.probe(movie, "-show_data_hash", "MD5", "-show_entries", "packet=pts,data_hash")["packets"]


def title(stream: Any) -> str:
    return next((str(text) for key, text in stream.get("tags", {}).items() if key.lower() == "title"), "")


def scan(capture: Capture) -> str:
    streams = capture.probe(capture.source, "-show_streams")["streams"]
    wanted = capture.settings["stream"]
    found = [stream for stream in streams if title(stream).lower() == wanted.lower()]
    if not found and wanted == "depth":
        found = [stream for stream in streams if stream.get("pix_fmt", "").startswith("gray")
                 and title(stream).lower() not in ("ir", "mask", "color")]
    if len(found) > 1:
        raise JobError(f"{len(found)} streams could be the {wanted}: choose one by its title with --stream")
    if not found:
        capture.save(capture.plan_file, {"times": []})
        return f"has no {wanted} stream"
    stream = found[0]
    packets = capture.probe(capture.source, "-select_streams", stream["index"], "-show_entries", "packet=pts,dts")
    times = sorted(packet.get("pts", packet.get("dts", 0)) for packet in packets["packets"])
    if not times or len(set(times)) < len(times):
        raise JobError("its frames need timestamps that all differ" if times else "it has no frames")
    capture.save(capture.plan_file, {"stream": stream["index"], "time_base": stream["time_base"], "times": times})
    others = [title(other) or other["codec_type"] for other in streams if other is not stream]
    return f"has {len(times)} frames" + (f"; left only in the source: {', '.join(others)}" if others else "")


def milliseconds(plan: Any, time: int) -> int:
    """As Matroska stores it."""
    return math.floor(time * Fraction(plan["time_base"]) * 1000 + Fraction(1, 2))


def check_times(plan: Any, times: list[int], packets: Any) -> None:
    if len(packets) != len(times):
        raise JobError(f"{len(packets)} frames were written in place of {len(times)}")
    shift = packets[0]["pts"] - milliseconds(plan, times[0])
    if any(abs(packet["pts"] - shift - milliseconds(plan, time)) > 1 for packet, time in zip(packets, times)):
        raise JobError("the timestamps differ from the source's")


def encode_span(capture: Capture, plan: Any, times: list[int], seek: list[str], path: Path) -> None:
    settings, draft = capture.settings, capture.draft()
    start = ["-nostdin", "-xerror", "-copyts", *seek, "-i", capture.source]
    span = f"[0:{plan['stream']}]trim=start_pts={times[0]}:end_pts={times[-1] + 1}"
    invalid = settings["invalid"]
    capture.run("ffmpeg", *start, "-filter_complex", span, "-an", "-sn", "-fps_mode", "passthrough",
                "-enc_time_base", "filter", "-c:v", "proxydepth", "-preset", settings["preset"], "-g", settings["gop"],
                "-max_error", settings["max_error"], *(["-invalid", invalid] if invalid else []),
                "-f", "matroska", draft)
    packets = capture.packets(draft)
    check_times(plan, times, packets)
    compare = f"depthcompare=pair=order:max_error={settings['max_error']}" + (f":invalid={invalid}" if invalid else "")
    capture.run("ffmpeg", *start, "-i", draft, "-filter_complex", f"{span}[source];[1:0][source]{compare}",
                "-an", "-sn", "-fps_mode", "passthrough", "-enc_time_base", "filter", "-f", "null", "-")
    capture.save(path.with_suffix(".json"), [packet["data_hash"] for packet in packets])
    commit(draft, path)


def encode(capture: Capture, chunk: int) -> str:
    plan, path = capture.plan(), capture.chunk_file(chunk)
    spans = capture.spans(plan["times"])
    seconds = float(spans[chunk][0] * Fraction(plan["time_base"]))
    seek = ["-seek_timestamp", "1", "-noaccurate_seek", "-ss", f"{seconds:.6f}"] if chunk else []
    try:
        encode_span(capture, plan, spans[chunk], seek, path)
    except JobError:
        if not seek:
            raise
        # A seek follows one stream's index, if there is one, and may land after the key frame that this one needs.
        encode_span(capture, plan, spans[chunk], [], path)
    return f"chunk {chunk + 1} of {len(spans)} is verified"


def join(capture: Capture) -> str:
    plan, playlist, draft = capture.plan(), capture.draft(), capture.draft()
    starts = [milliseconds(plan, span[0]) for span in capture.spans(plan["times"])]
    chunks = [capture.chunk_file(chunk) for chunk in range(len(starts))]
    verified: list[str] = []
    for chunk in chunks:
        hashes = json.loads(chunk.with_suffix(".json").read_text())
        try:
            if [packet["data_hash"] for packet in capture.packets(chunk)] != hashes:
                raise JobError("its packets differ")
        except JobError as error:
            chunk.unlink()
            raise JobError(f"{chunk.name} changed after it was verified, and the next run redoes it: {error}")
        verified += hashes
    # Stated durations keep a gap that falls between two chunks.
    durations = [f"duration {end - start}ms\n" for start, end in zip(starts, starts[1:])] + [""]
    playlist.write_text("".join(f"file {chunk.name}\n{duration}" for chunk, duration in zip(chunks, durations)))
    capture.run("ffmpeg", "-nostdin", "-xerror", "-f", "concat", "-i", playlist, "-c", "copy",
                "-output_ts_offset", f"{starts[0]}ms", "-metadata:s:0", f"title={capture.settings['stream']}",
                "-f", "matroska", draft)
    packets = capture.packets(draft)
    check_times(plan, plan["times"], packets)
    if [packet["data_hash"] for packet in packets] != verified:
        raise JobError("the joined packets are not the verified ones")
    capture.result.parent.mkdir(parents=True, exist_ok=True)
    if not capture.result.exists():
        commit(draft, capture.result)
    elif capture.packets(capture.result) != packets:
        raise JobError(f"{capture.result} exists with other content, and is kept: move it away")
    return f"is done, {capture.result.stat().st_size:,} bytes"


def main() -> int:
    key, step = sys.argv[2].split(":")
    name = key
    try:
        capture = Capture(Path(sys.argv[1], key))
        name = capture.name
        print(name, encode(capture, int(step)) if step.isdigit() else {"scan": scan, "join": join}[step](capture))
    except (JobError, OSError) as error:
        print(f"{name} FAILED on {os.uname().nodename}: {error}")
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
