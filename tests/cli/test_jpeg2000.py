"""The size target and maxshift in FFmpeg's JPEG 2000 encoder, held to two decoders that know nothing of the patch."""
import subprocess
from pathlib import Path

import numpy as np
import pytest
from tools import ffmpeg, ffprobe, raw_input, read_frames, refusal, sample_type

STOCK_FFMPEG = Path("/usr/bin/ffmpeg")
OPENJPEG = Path("/usr/bin/opj_decompress")
needs_peers = pytest.mark.skipif(not (STOCK_FFMPEG.exists() and OPENJPEG.exists()),
                                 reason="the system's ffmpeg or opj_decompress is absent")
BOX = "addroi=x=40:y=30:w=33:h=27:qoffset=-1"
IN_BOX = np.s_[30:57, 40:73]


def picture(bits=16, height=141, width=203):
    """Smooth waves over nearly the whole range, with noise, so that every coefficient costs bytes."""
    y, x = np.mgrid[:height, :width]
    noise = np.random.default_rng(1).uniform(-0.04, 0.04, x.shape)
    return np.round((0.5 + 0.4 * np.sin(x / 9) * np.cos(y / 13) + noise) * (2 ** bits - 1))


def encode(tmp_path, image, *options, graph="null", pix_fmt="gray16le", name="out.j2k"):
    ffmpeg(*raw_input(tmp_path / "in.raw", [image], pix_fmt), "-vf", graph, "-c:v", "jpeg2000",
           "-format", name[-3:], *options, tmp_path / name)
    return tmp_path / name


def decode_everywhere(path, pix_fmt="gray16le"):
    """Our decoder's picture, after checking that the other two give the same but for rounding, and do not complain."""
    ours = read_frames("-i", path, pix_fmt=pix_fmt)[0].astype(float)
    stock = subprocess.run([STOCK_FFMPEG, "-v", "warning", "-i", path, "-f", "rawvideo", "-"], capture_output=True)
    assert stock.returncode == 0 and b"jpeg2000" not in stock.stderr, stock.stderr
    raw = path.with_suffix(".rawl")
    subprocess.run([OPENJPEG, "-i", path, "-o", raw], capture_output=True, check=True)
    # OpenJPEG's 9/7 filter has constants of fewer digits.
    for other, tolerance in ((stock.stdout, 1), (raw.read_bytes(), 1 + ours.max() / 10000)):
        assert np.abs(np.frombuffer(other, sample_type(pix_fmt)).reshape(ours.shape) - ours).max() <= tolerance
    return ours


def rms(errors):
    return np.sqrt(np.mean(errors ** 2))


def shift(path):
    header = path.read_bytes().split(b"\xff\x90")[0]
    return header.partition(b"\xff\x5e\x00\x05\x00\x00")[2][:1]


@needs_peers
@pytest.mark.parametrize("pix_fmt, bits", [("gray16le", 16), ("gray", 8)])
@pytest.mark.parametrize("options", [[], ["-pred", "dwt53"], ["-tile_width", 64, "-tile_height", 128, "-sop", 1]])
def test_region_is_better_at_the_same_size_in_every_decoder(tmp_path, pix_fmt, bits, options):
    image = picture(bits)
    errors = []
    for graph in ("null", BOX):
        path = encode(tmp_path, image, "-bpp", 0.6, *options, graph=graph, pix_fmt=pix_fmt)
        assert 0.97 <= path.stat().st_size * 8 / image.size / 0.6 <= 1
        assert bool(shift(path)) == (graph == BOX)
        errors.append(decode_everywhere(path, pix_fmt) - image)
    assert rms(errors[0]) < 0.03 * 2 ** bits
    assert rms(errors[1][IN_BOX]) < rms(errors[0][IN_BOX]) / 3


@needs_peers
def test_dead_zones_favour_the_region_without_a_marker(tmp_path):
    path = encode(tmp_path, picture(), "-bpp", 0.6, "-maxshift", 0, graph=BOX.replace("=-1", "=-0.3"))
    errors = decode_everywhere(path) - picture()
    assert not shift(path) and rms(errors[IN_BOX]) < rms(errors[80:]) / 3


@needs_peers
def test_region_of_any_shape_is_lossless_with_the_reversible_wavelet(tmp_path):
    image = picture()
    y, x = np.mgrid[:image.shape[0], :image.shape[1]]
    image[np.hypot(x - 100, y - 70) < 40] = 0
    graph = "depthroi=threshold=0.9:radius=1:qoffset=-1"
    mask = read_frames(*raw_input(tmp_path / "in.raw", [image]), "-vf", graph + ":output=mask", pix_fmt="gray")[0] > 0
    errors = decode_everywhere(encode(tmp_path, image, "-bpp", 3, "-pred", "dwt53", graph=graph)) - image
    assert 500 < mask.sum() < 2000 and not errors[mask].any()
    assert rms(errors[:20]) > 100


@needs_peers
@pytest.mark.parametrize("size", [(1, 1), (13, 17), (1, 99), (70, 130)])
@pytest.mark.parametrize("wavelet, tolerance", [("dwt53", 0), ("dwt97int", 12)])
def test_full_range_noise_fits_in_the_decoders_planes(tmp_path, size, wavelet, tolerance):
    image = np.random.default_rng(2).choice([0, 65535], size)
    path = encode(tmp_path, image, "-b:v", "100M", "-pred", wavelet, graph="addroi=w=1:h=1:qoffset=-0.1")
    assert np.abs(decode_everywhere(path) - image).max() <= tolerance


@needs_peers
def test_movie_keeps_the_bit_rate_with_and_without_regions_on_any_thread_count(tmp_path):
    frames = np.stack([picture() / 8 + 20000] * 4)
    frames[::2, 50:80, 50:80] = 0
    source = raw_input(tmp_path / "in.raw", frames)
    packets = []
    for threads in (1, 3):
        ffmpeg(*source, "-vf", "depthroi=threshold=0.5", "-c:v", "jpeg2000", "-b:v", "480k", "-threads", threads,
               tmp_path / "out.mkv")
        packets.append(ffprobe("-show_data_hash", "md5", "-show_packets", tmp_path / "out.mkv")["packets"])
    assert packets[0] == packets[1]
    assert [1940 <= int(packet["size"]) <= 2000 for packet in packets[0]] == [True] * 4
    stock = subprocess.run([STOCK_FFMPEG, "-threads", "1", "-i", tmp_path / "out.mkv", "-f", "rawvideo", "-"],
                           capture_output=True, check=True).stdout
    for decoded in (read_frames("-threads", 1, "-i", tmp_path / "out.mkv"), np.frombuffer(stock, "<u2")):
        assert rms(decoded.reshape(frames.shape) - frames) < 500


@pytest.mark.parametrize("pix_fmt", ["yuv420p", "rgb24"])
def test_region_in_colour(tmp_path, pix_fmt):
    source = ["-f", "lavfi", "-i", f"testsrc2=s=160x120:d=0.04,noise=alls=20,format={pix_fmt}"]
    original = read_frames(*source, pix_fmt="rgb24")[0].astype(float)
    errors = []
    for graph in ("null", BOX):
        ffmpeg(*source, "-vf", graph, "-bpp", 1.5, tmp_path / "out.jp2")
        errors.append(rms((read_frames("-i", tmp_path / "out.jp2", pix_fmt="rgb24")[0] - original)[IN_BOX]))
    assert errors[1] < errors[0] / 2


def test_mistakes_are_named(tmp_path):
    source = [*raw_input(tmp_path / "in.raw", [picture()]), "-vf", BOX]
    assert "less than the headers" in refusal(*source, "-bpp", 0.01, tmp_path / "out.jp2")
    assert "only one of" in refusal(*source, "-bpp", 1, "-layer_rates", 20, tmp_path / "out.jp2")
    assert "set -bpp or -b" in ffmpeg(*source, tmp_path / "out.jp2").stderr
