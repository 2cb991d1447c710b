"""The spiht4d codec and spiht4d_rate on plain video and on atlases."""
import numpy as np
import pytest
from tools import ffmpeg, ffprobe, read_frames, refusal, side_data

PLAIN = ["-f", "lavfi", "-i", "testsrc2=s=98x70:r=30:d=0.7"]
STUDIO = ["-f", "lavfi", "-i", "studiosrc=views=3:s=160x144:d=0.7:color=1[out0][out1]", "-map", "0:1"]
ATLASES = [*STUDIO, "-vf", "texatlas=size=96"]


def psnr(original, decoded):
    return 10 * np.log10(255 ** 2 / np.mean((original.astype(float) - decoded) ** 2))


def packets(movie):
    return ffprobe("-show_packets", "-select_streams", "v:0", movie)["packets"]


def raw_bytes(*source):
    return np.frombuffer(ffmpeg(*source, "-f", "rawvideo", "-").stdout, np.uint8)


@pytest.fixture(scope="module")
def atlases():
    return read_frames(*ATLASES, pix_fmt="rgb24")


@pytest.fixture(scope="module")
def movie(tmp_path_factory):
    path = tmp_path_factory.mktemp("spiht4d") / "atlases.mkv"
    ffmpeg(*ATLASES, "-c:v", "spiht4d", "-bpp", 0.5, "-g", 8, path)
    return path


@pytest.mark.parametrize("pix_fmt", ["rgb24", "yuv444p", "yuv422p", "yuv420p", "gray"])
@pytest.mark.parametrize("size", ["1x1", "1x99", "97x65"])
def test_plain_video_keeps_its_format_and_size(tmp_path, pix_fmt, size):
    source = [*PLAIN, "-frames:v", 5, "-vf", f"scale={size},format={pix_fmt}"]
    ffmpeg(*source, "-c:v", "spiht4d", "-bpp", 4096, "-g", 3, tmp_path / "plain.mkv")
    assert ffprobe("-show_streams", tmp_path / "plain.mkv")["streams"][0]["pix_fmt"] == pix_fmt
    assert np.abs(raw_bytes(*source).astype(int) - raw_bytes("-i", tmp_path / "plain.mkv")).max() <= 2


@pytest.mark.parametrize("options", [[], ["-mask", "jbig"], ["-mask", "model", "-fill", "none"],
                                     ["-wavelet", "haar", "-fill", "pyramid", "-coder", "raw", "-chroma_ratio", 0.33]])
def test_exactly_the_unused_texels_come_back_black(tmp_path, atlases, options):
    ffmpeg(*ATLASES, "-c:v", "spiht4d", "-bpp", 2, *options, tmp_path / "a.mkv")
    decoded = read_frames("-i", tmp_path / "a.mkv", pix_fmt="rgb24")
    used = atlases.any(axis=3)
    assert np.array_equal(decoded.any(axis=3), used)
    assert psnr(atlases[used], decoded[used]) > 28


def test_subsampled_views_at_odd_places(tmp_path):
    source = [*STUDIO, "-vf", "texatlas=size=95x77,format=yuv420p", "-frames:v", 3]
    ffmpeg(*source, "-c:v", "spiht4d", "-bpp", 32, tmp_path / "a.mkv")
    original, decoded = (raw_bytes(*of).reshape(3, -1)[:, :190 * 154] for of in (source, ["-i", tmp_path / "a.mkv"]))
    assert np.abs(original.astype(int) - decoded).max() <= 1


def test_one_packet_per_frame_within_the_rate(movie):
    listed = packets(movie)
    assert [packet["flags"][0] == "K" for packet in listed] == [index % 8 == 0 for index in range(21)]
    assert 0.49 < 8 * sum(int(packet["size"]) for packet in listed) / (21 * 3 * 96 * 96) <= 0.5


def test_a_bit_rate_is_kept(tmp_path):
    ffmpeg(*PLAIN, "-c:v", "spiht4d", "-b:v", "80k", tmp_path / "b.mkv")
    assert 6900 < sum(int(packet["size"]) for packet in packets(tmp_path / "b.mkv")) <= 7000


def test_forced_key_frames_end_a_block(tmp_path):
    ffmpeg(*PLAIN, "-c:v", "spiht4d", "-force_key_frames", "expr:eq(n,3)", tmp_path / "k.mkv")
    assert [index for index, packet in enumerate(packets(tmp_path / "k.mkv")) if "K" in packet["flags"]] == [0, 3, 19]


def test_lowering_the_rate_equals_encoding_at_it(tmp_path, movie):
    ffmpeg("-i", movie, "-c", "copy", "-bsf:v", "spiht4d_rate=bpp=0.2", tmp_path / "lowered.mkv")
    ffmpeg(*ATLASES, "-c:v", "spiht4d", "-bpp", 0.2, "-g", 8, tmp_path / "direct.mkv")
    assert np.array_equal(raw_bytes("-i", tmp_path / "lowered.mkv"), raw_bytes("-i", tmp_path / "direct.mkv"))
    assert not np.array_equal(raw_bytes("-i", tmp_path / "lowered.mkv"), raw_bytes("-i", movie))


@pytest.mark.parametrize("container", ["mkv", "nut", "avi", "mp4", "mov"])
def test_seeking_and_side_data_in_every_container(tmp_path, movie, container):
    path = tmp_path / f"a.{container}"
    ffmpeg(*ATLASES, "-c:v", "spiht4d", "-bpp", 0.5, "-g", 8, path)
    whole = read_frames("-i", movie, pix_fmt="rgb24")
    for index in (0, 7, 8, 13, 20):
        found = read_frames("-ss", max(index - 0.3, 0) / 30, "-i", path, "-frames:v", 1, pix_fmt="rgb24")
        assert np.array_equal(found[0], whole[index]), index
    poses = side_data(path, "Proxy pose")
    assert poses == side_data(movie, "Proxy pose") and poses[0] != poses[20]


def test_bytes_do_not_depend_on_threads_or_simd(tmp_path, movie):
    for options in (["-cpuflags", 0, "-threads", 1], ["-threads", 5]):
        ffmpeg(*ATLASES, *options, "-c:v", "spiht4d", "-bpp", 0.5, "-g", 8, tmp_path / "a.mkv")
        assert np.array_equal(*(raw_bytes("-i", path, "-c", "copy") for path in (movie, tmp_path / "a.mkv")))
        assert np.array_equal(raw_bytes(*options, "-i", movie), raw_bytes("-i", movie))


@pytest.mark.parametrize("share, lost", [(0.7, 0), (0.001, 8)])
def test_damage_is_reported_and_ends_with_its_block(tmp_path, movie, share, lost):
    key = packets(movie)[8]
    data = bytearray(movie.read_bytes())
    data[int(key["pos"]) + 8 + int(share * int(key["size"]))] ^= 0x55
    (tmp_path / "damaged.mkv").write_bytes(data)
    assert "damaged" in ffmpeg("-v", "error", "-i", tmp_path / "damaged.mkv", "-f", "null", "-").stderr
    whole, decoded = (read_frames("-i", path, pix_fmt="rgb24") for path in (movie, tmp_path / "damaged.mkv"))
    assert len(decoded) == 21 - lost
    assert np.array_equal(decoded[:8], whole[:8]) and np.array_equal(decoded[-5:], whole[-5:])
    assert lost or 30 < psnr(whole[8:16], decoded[8:16]) < 60


def test_a_rate_too_low_for_the_side_data_is_reported(tmp_path):
    assert "Raise the rate" in ffmpeg(*ATLASES, "-c:v", "spiht4d", "-bpp", 0.005, tmp_path / "a.mkv").stderr


@pytest.mark.parametrize("options, words", [(["-mask", "model"], "texatlas"),
                                            (["-bpp", 1, "-b:v", "1M"], "one of them"),
                                            (["-mask", "none", "-fill", "skip"], "needs a mask"),
                                            (["-bsf:v", "spiht4d_rate"], "bpp=")])
def test_options_that_cannot_work_are_refused(tmp_path, options, words):
    assert words in refusal(*PLAIN, "-c:v", "spiht4d", *options, tmp_path / "a.mkv")
