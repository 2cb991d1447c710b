"""Small files that claim huge sizes or counts are refused by name, under a cap on memory and on CPU time."""
import struct
import subprocess
import zlib

import numpy as np
import pytest
from captures import CAMERA, manifest, noise, save_images
from tools import BIN, ffmpeg, read_frames

CAPS = ["prlimit", "--cpu=3", f"--data={200 << 20}"]


def capped(*arguments):
    return subprocess.run([*CAPS, BIN / "ffmpeg", "-nostdin", "-v", "warning", "-xerror", "-filter_threads", "1",
                           "-threads", "1", *map(str, arguments), "-f", "null", "-"], capture_output=True, text=True)


def assert_refused(words, *arguments):
    done = capped(*arguments)
    assert done.returncode > 0 and words in done.stderr and "memory" not in done.stderr, done.stderr


def varints(*numbers):
    return b"".join(bytes([number]) if number < 128 else bytes([number & 127 | 128]) + varints(number >> 7)
                    for number in numbers)


def chunk(kind, payload=b""):
    start = bytes([kind]) + varints(len(payload)) + payload
    return start + struct.pack("<I", zlib.crc32(start))


def depth_packet(side, tiles=1, scene=b""):
    """With the true count of tiles, a valid picture of holes."""
    header = chunk(0x10, varints(1, side, side, 16, 0, 0, 1, tiles, 0, 0, 1, 1))
    return header + scene + chunk(0x11, varints(0, 3, 2, 0, 0))


def texture_packet(side, instants=1, views=1, levels=1, first_plane=10):
    header = b"\1\0\0" + varints(side, side, 0, 0, 0, views, instants, 0, 0, 0, side, side, 3, levels, 1, 1, 1,
                                 first_plane)
    return chunk(0x10, header + b"@" * (4 + min(instants, 200))) + chunk(0x11) * min(instants, 200)


def colour_packet(side):
    return chunk(0x10, varints(1, side, side, 1, 2, 1, 16)) + chunk(0x11, b"\0") + chunk(0x13, b"\0\0")


def as_input(folder, codec, packet):
    (folder / "packet").write_bytes(packet)
    return ["-f", "image2", "-c:v", codec, "-i", folder / "packet"]


@pytest.mark.parametrize("codec, packet", [("proxydepth", depth_packet(64)), ("spiht4d", texture_packet(64))],
                         ids=["proxydepth", "spiht4d"])
def test_the_same_packets_decode_with_modest_claims(tmp_path, codec, packet):
    done = capped(*as_input(tmp_path, codec, packet), "-abort_on", "empty_output")
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("codec, packet, words", [
    ("proxydepth", depth_packet(2**31), "the width is 2147483648"),
    ("proxydepth", depth_packet(32768), "outside the limits"),
    ("proxydepth", depth_packet(11000), "claims 121000000 pixels"),
    ("proxydepth", depth_packet(64, tiles=2**30), "the tile count is"),
    ("proxydepth", depth_packet(64, scene=chunk(1, varints(2**40) + b"\3\0")), "claims to hold"),
    ("proxydepth", depth_packet(64, scene=chunk(2, b"\0\x80")), "actor count"),
    ("proxydepth", depth_packet(64, scene=chunk(3, bytes(9))), "body count"),
    ("spiht4d", texture_packet(32768), "outside the limits"),
    ("spiht4d", texture_packet(11000), "claims 121"),
    ("spiht4d", texture_packet(1024, instants=200), "claims 209"),
    ("spiht4d", texture_packet(64, instants=2**20), "the count of instants is"),
    ("spiht4d", texture_packet(64, views=2**20), "the count of views is"),
    ("spiht4d", texture_packet(64, levels=2**20), "the count of levels is"),
    ("spiht4d", texture_packet(64, first_plane=2**20), "the first bit plane is"),
    ("modelvideo", colour_packet(32768), "outside the limits"),
    ("modelvideo", colour_packet(11000), "claims 121000000 pixels"),
], ids=lambda value: "" if isinstance(value, bytes) else value)
def test_a_packet(tmp_path, codec, packet, words):
    assert_refused(words, *as_input(tmp_path, codec, packet))


@pytest.mark.parametrize("codec, pix_fmt", [("proxydepth", "gray"), ("spiht4d", "gray"), ("modelvideo", "yuv420p")])
def test_a_large_blank_frame_is_padded_and_decodes(tmp_path, codec, pix_fmt):
    movie = tmp_path / "blank.nut"
    ffmpeg("-f", "lavfi", "-i", f"color=size=2400x2400,format={pix_fmt}", "-frames:v", 1, "-c:v", codec, movie)
    assert np.ptp(read_frames("-xerror", "-i", movie, pix_fmt="gray")) == 0


def png_claiming(side):
    def part(kind, body):
        return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))

    return (b"\x89PNG\r\n\x1a\n" + part(b"IHDR", struct.pack(">2I5B", side, side, 16, 0, 0, 0, 0))
            + part(b"IDAT", zlib.compress(bytes(99))) + part(b"IEND", b""))


BVH = "HIERARCHY\nROOT a\n{\nOFFSET 0 0 0\nCHANNELS %d Xposition\n}\nMOTION\nFrames: %d\nFrame Time: 0.1\n0\n"
VIEW = {"depth": "depth/%d.png", "camera": CAMERA}


@pytest.mark.parametrize("views, keys, content, words", [
    ([VIEW] * 300, {}, "", "256"),
    ([{**VIEW, "camera": {**CAMERA, "size": [2**31, 2**31]}}], {}, "", "size"),
    ([{"depth": "claim.png"}] * 4, {}, png_claiming(10000), "within the size limits"),
    ([VIEW], {"motion": "claim.bvh"}, BVH % (1, 2**31 - 1), "claim.bvh"),
    ([VIEW], {"motion": "claim.bvh"}, BVH % (2**31 - 1, 1), "claim.bvh"),
    ([VIEW], {"calibration": "claim.yml"},
     "%YAML:1.0\nK: !!opencv-matrix\n  rows: 2000000000\n  cols: 2000000000\n  dt: d\n  data: [1]\n", "claim.yml"),
    ([VIEW], {"calibration": "claim.yml"},
     "%YAML:1.0\na0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60)), "claim.yml"),
    ([VIEW], {"calibration": "claim.json"}, '{"a":' + "[" * 100000, "claim.json"),
], ids=["views", "camera", "images", "frames", "channels", "matrix", "aliases", "nesting"])
def test_a_capture(tmp_path, views, keys, content, words):
    save_images(tmp_path / "depth", noise(1))
    for name in ("claim.png", "claim.bvh", "claim.yml", "claim.json"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    assert_refused(words, "-read_threads", 1, "-i", manifest(tmp_path, views, **keys))
