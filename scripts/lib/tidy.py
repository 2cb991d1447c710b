"""Runs clang-tidy on sources, those of one folder together.

Nearly all of clang-tidy's time goes to library headers, so reading them once per folder is several times faster.
The price is that file-local names must be unique within a folder.

Usage: tidy.py BUILD JOBS SOURCE...
"""
import json
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
Batch = tuple[list[Path], tuple[str, ...]]


def compile_flags(build: Path) -> dict[Path, tuple[str, ...]]:
    flags = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"])
        file = Path(entry["file"])
        members = file.read_text().split('"')[1::2] if file.parent.name == "Unity" else [str(file)]
        for member in members:
            flags[ROOT / member] = tuple(word for word in words[1:words.index("-o")] if "-mtune-ctrl" not in word)
    return flags


def make_batches(sources: list[Path], flags: dict[Path, tuple[str, ...]]) -> list[Batch]:
    groups: dict[tuple[Path, tuple[str, ...]], list[Path]] = {}
    for source in sources:
        if source not in flags:
            sys.exit(f"{source} is in no CMake target: run scripts/build, or add it to one")
        text = source.read_text()
        stands_alone = source.suffix == ".c" or any(
            mark in text for mark in ("foreach_target.h", "int main(", "LLVMFuzzerTestOneInput"))
        groups.setdefault((source if stands_alone else source.parent, flags[source]), []).append(source)
    batches = [(members, key[1]) for key, members in groups.items()]
    return sorted(batches, key=lambda batch: -sum(path.stat().st_size for path in batch[0]))


def check(build: Path, batch: Batch) -> bool:
    sources, flags = batch
    target = sources[0]
    if len(sources) > 1:
        # The static analyser looks into included sources only if the main file has this name.
        name = "_".join(target.relative_to(ROOT).with_suffix("").parts)
        target = build / "tidy" / f"UnifiedSource_{name}.cpp"
        target.parent.mkdir(exist_ok=True)
        target.write_text("".join(f'#include "{path}" // NOLINT(bugprone-suspicious-include)\n' for path in sources))
    # Shallow: following calls into Eigen and GoogleTest takes longer than all the rest of CI.
    analyser = ["-Xclang", "-analyzer-config", "-Xclang", "mode=shallow,max-nodes=20000"]
    done = subprocess.run(["clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", str(target), "--",
                           "-Wno-unknown-warning-option",
                           *flags, *analyser], capture_output=True, text=True)
    if done.returncode != 0:
        print(done.stdout + done.stderr, flush=True)
    return done.returncode == 0


def main() -> int:
    build = Path(sys.argv[1])
    batches = make_batches([Path(name).resolve() for name in sys.argv[3:]], compile_flags(build))
    with ThreadPoolExecutor(int(sys.argv[2])) as pool:
        return 0 if all(list(pool.map(lambda batch: check(build, batch), batches))) else 1


if __name__ == "__main__":
    sys.exit(main())
