"""How each conformance stream was made, and what must hold for it for ever.

Run it to make the streams that are missing. A stream that exists is never made again: it stands for users' files.
"""
import json
import re
import sys
import tempfile
import zlib
from pathlib import Path

import numpy as np

FOLDER = Path(__file__).resolve().parent
sys.path.append(str(FOLDER.parent / "cli"))
from captures import bumpy_sheet, manifest, save_images  # noqa: E402
from tools import ffmpeg, ffprobe  # noqa: E402

DEPTH = "-c:v proxydepth -g 4"
PRESETS = ("fast", "medium", "slow")
# What ffprobe printed in version 1, so that printing more changes no checksum.
FIELDS = re.compile(r"content|frame_(width|height)|depth_(unit|mapping|axis|near|far|alpha|floor)|invalid|views|actors|"
                    r"bodies|view\d+_(name|x|y|width|height|missing|camera_size|K|R|t|distortion)|"
                    r"actor\d+_(id|translation|scale|joints|joint\d+_(name|angles))|"
                    r"body\d+_(id|kind|joints|vertices|triangles|\w+_(length|width|girth|depth))")


def recipes(size=(80, 72), atlas=128, many_views=20, frames=6):
    """By name, a filter graph and the encoder's options. SHEET stands for a capture of a mesh that is its own proxy."""
    studio = f"studiosrc=views=2:size={size[0]}x{size[1]}:duration={frames / 30 - 0.001}"
    noisy = f"{studio}:noise=tof:scenery=floor:proxy=none"
    color = f"{studio}:color=1:backdrop=1[depth][color];[depth]nullsink;[color]null"
    atlases = f"{color},texatlas=size={atlas}"
    sheet = f"movie=SHEET,trim=end_frame={frames},proxyrender"
    return {
        **{f"depth-{preset}": (noisy, f"{DEPTH} -preset {preset}") for preset in PRESETS},
        **{f"depth-{preset}-proxy": (f"{studio}:joint_noise=0.2:k1=-0.1:actors=2",
                                     f"{DEPTH} -preset {preset} -max_error 6") for preset in PRESETS},
        "depth-inter-view": (f"studiosrc=views={many_views}:size=64x64:duration=0.06:proxy=none",
                             f"{DEPTH} -inter_view 1 -max_error 4"),
        "depth-inverse": (f"{studio},depthreshape=near=1:far=5", f"{DEPTH} -rel_error 0.002 -slices 2"),
        "depth-8-bit-stored": ("nullsrc=size=24x20:duration=0.12,format=gray,geq=random(0)*256", DEPTH),
        "depth-bitplane": (f"{studio}:joint_noise=3", f"{DEPTH} -coder bitplane -key_bits 4+gte(n,2) -diff_bits 2"),
        "depth-proxy-only": (f"{studio}:joint_noise=3", f"{DEPTH} -proxy only"),
        "depth-mesh": (sheet, DEPTH),
        "depth-mesh-bitplane": (f"{sheet},geq='p(X,Y)*(1+Y/500)'", f"{DEPTH} -coder bitplane"),
        "spiht4d-atlas": (atlases, "-c:v spiht4d -g 4 -bpp 0.3"),
        "spiht4d-paper": (atlases, "-c:v spiht4d -g 4 -bpp 0.5 -wavelet haar -coder raw -fill pyramid -mask jbig"),
        "spiht4d-plain": (f"testsrc=size={size[0] - 14}x{size[1] * 7 // 10}:duration=0.2,format=yuv420p",
                          "-c:v spiht4d -g 4 -bpp 1"),
        "spiht4d-mesh": (f"{sheet}=output=shaded,texatlas=size=64,format=yuv444p", "-c:v spiht4d -g 4 -bpp 1"),
        "modelvideo-default": (color, "-c:v modelvideo -g 4 -points 30"),
        "modelvideo-atlas": (color, f"-c:v modelvideo -points 0 -texture atlas -atlas_size {max(atlas, 128)}"),
        "modelvideo-paper": (color,
                             "-c:v modelvideo -points 30 -carry 0 -background_coder pixels -background_ratio 30"),
        "modelvideo-mesh": (f"{sheet}=output=shaded", "-c:v modelvideo -g 4 -points 20"),
        "modelvideo-plain": (f"testsrc=size={size[0] - 3}x{size[1] - 1}:duration=0.12", "-c:v modelvideo -points 20"),
    }


def sheet_capture(folder):
    bumpy_sheet(folder, [(n * 33 / 256, -n * 17 / 256, 2 + n / 64) for n in range(6)])
    save_images(folder / "depth", np.zeros((6, 28, 40), np.uint16))
    view = {"depth": "depth/%d.png", "camera": {"size": [40, 28], "K": [[36, 0, 15.3], [0, 36, 16.1], [0, 0, 1]]}}
    return manifest(folder, [view], model="model.json", motion="motion.bvh", frame_rate=4)


def make_stream(recipe, movie):
    graph, options = recipe
    with tempfile.TemporaryDirectory() as folder:
        graph = graph.replace("SHEET", str(sheet_capture(Path(folder))))
        ffmpeg("-filter_complex", graph, *options.split(), "-bitexact", movie)


def checksums(name, *options):
    """The text of a .sums file: the CRC-32 of each frame's pixels, and of all the side data as ffprobe prints it."""
    movie = FOLDER / f"{name}.mkv"
    done = ffmpeg("-xerror", *options, "-i", movie, "-fps_mode", "passthrough", "-f", "framehash",
                  "-hash", "crc32", "-")
    fields = [[{key: value for key, value in entry.items() if FIELDS.fullmatch(key)}
               for entry in frame.get("side_data_list", [])] for frame in ffprobe("-show_frames", movie)["frames"]]
    frames = [line.split()[-1] for line in done.stdout.decode().splitlines() if not line.startswith("#")]
    return "".join(f"frame {crc}\n" for crc in frames) + f"side_data {zlib.crc32(json.dumps(fields).encode()):08x}\n"


def make_missing():
    for name, recipe in recipes().items():
        if not (FOLDER / f"{name}.mkv").exists():
            make_stream(recipe, FOLDER / f"{name}.mkv")
        if not (FOLDER / f"{name}.sums").exists():
            (FOLDER / f"{name}.sums").write_text(checksums(name))


if __name__ == "__main__":
    make_missing()
