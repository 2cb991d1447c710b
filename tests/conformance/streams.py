"""How each conformance stream was made, and what must hold for it for ever.

Run it to make the streams that are missing. A stream that exists is never made again: it stands for users' files.
"""
import hashlib
import json
import sys
from pathlib import Path

FOLDER = Path(__file__).resolve().parent
sys.path.append(str(FOLDER.parent / "cli"))
from tools import ffmpeg, ffprobe  # noqa: E402

SUMS = FOLDER / "checksums.json"
STUDIO = "studiosrc=views=2:size=80x72:duration=0.2"
NOISY = f"{STUDIO}:noise=tof:scenery=floor:proxy=none"
COLOR = f"{STUDIO}:color=1:backdrop=1[depth][color];[depth]nullsink;[color]null"
ATLAS = f"{COLOR},texatlas=size=128"
DEPTH = "-c:v proxydepth -g 4"
RECIPES = {
    **{f"depth-{preset}": (NOISY, f"{DEPTH} -preset {preset}") for preset in ("fast", "medium", "slow")},
    **{f"depth-{preset}-proxy": (f"{STUDIO}:joint_noise=0.2:k1=-0.1:actors=2", f"{DEPTH} -preset {preset} -max_error 6")
       for preset in ("fast", "medium", "slow")},
    "depth-inter-view": ("studiosrc=views=20:size=64x64:duration=0.06:proxy=none",
                         f"{DEPTH} -inter_view 1 -max_error 4"),
    "depth-inverse": (f"{STUDIO},depthreshape=near=1:far=5", f"{DEPTH} -rel_error 0.002 -slices 2"),
    "depth-8-bit-stored": ("nullsrc=size=24x20:duration=0.12,format=gray,geq=random(0)*256", DEPTH),
    "depth-bitplane": (f"{STUDIO}:joint_noise=3", f"{DEPTH} -coder bitplane -key_bits 4+gte(n,2) -diff_bits 2"),
    "depth-proxy-only": (f"{STUDIO}:joint_noise=3", f"{DEPTH} -proxy only"),
    "spiht4d-atlas": (ATLAS, "-c:v spiht4d -g 4 -bpp 0.3"),
    "spiht4d-paper": (ATLAS, "-c:v spiht4d -g 4 -bpp 0.5 -wavelet haar -coder raw -fill pyramid -mask jbig"),
    "spiht4d-plain": ("testsrc=size=66x50:duration=0.2,format=yuv420p", "-c:v spiht4d -g 4 -bpp 1"),
    "modelvideo-default": (COLOR, "-c:v modelvideo -g 4 -points 30"),
    "modelvideo-atlas": (COLOR, "-c:v modelvideo -points 0 -texture atlas -atlas_size 128"),
    "modelvideo-paper": (COLOR, "-c:v modelvideo -points 30 -carry 0 -background_coder pixels -background_ratio 30"),
}


def checksums(name, *options):
    """Of each frame's pixels, and of all the side data as ffprobe prints it."""
    movie = FOLDER / f"{name}.mkv"
    done = ffmpeg("-xerror", *options, "-i", movie, "-fps_mode", "passthrough", "-f", "framemd5", "-")
    side_data = [frame.get("side_data_list") for frame in ffprobe("-show_frames", movie)["frames"]]
    return {"frames": [line.split()[-1] for line in done.stdout.decode().splitlines() if not line.startswith("#")],
            "side data": hashlib.md5(json.dumps(side_data).encode()).hexdigest()}


def make_missing():
    sums = json.loads(SUMS.read_text()) if SUMS.exists() else {}
    for name, (graph, options) in RECIPES.items():
        if name not in sums:
            ffmpeg("-filter_complex", graph, *options.split(), "-bitexact", FOLDER / f"{name}.mkv")
            sums[name] = checksums(name)
            SUMS.write_text(json.dumps(sums, indent=1) + "\n")


if __name__ == "__main__":
    make_missing()
