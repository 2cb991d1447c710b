"""Pixels and options."""
import numpy as np
import pytest
from depth_movies import encode, packets, round_trip, scene, three_views
from tools import DATA, depth_errors, ffmpeg, ffprobe, needs_data, raw_input, read_frames, refusal, side_data


def test_every_value_is_exact(tmp_path):
    ramp = np.arange(65536).reshape(1, 256, 256)
    assert np.array_equal(round_trip(tmp_path, ramp), ramp)


@pytest.mark.parametrize("pix_fmt, remedy", [("rgb24", "extractplanes=r"), ("yuv420p", "extractplanes=y"),
                                             ("grayf32le", "depthconvert")])
def test_what_is_not_depth_is_refused(tmp_path, pix_fmt, remedy):
    message = refusal("-f", "lavfi", "-i", f"testsrc=d=0.1,format={pix_fmt}", "-c:v", "proxydepth", tmp_path / "a.mkv")
    assert pix_fmt in message and remedy in message


@pytest.mark.parametrize("pix_fmt, bits", [("gray16be", 16), ("gray", 8), ("gray10le", 10), ("gray12be", 12)])
def test_values_and_bit_depth_come_back(tmp_path, pix_fmt, bits):
    frames = scene(3).astype(int) % (1 << bits)
    assert np.array_equal(round_trip(tmp_path, frames, pix_fmt=pix_fmt), frames)
    assert ffprobe("-show_streams", tmp_path / "out.mkv")["streams"][0]["pix_fmt"] == pix_fmt


@pytest.mark.parametrize("options", [("-max_error", 10), ("-max_error", 3000, "-preset", "fast"),
                                     ("-rel_error", 0.02, "-preset", "slow"), ("-b:v", "20k", "-max_error", 40)])
def test_bounds_hold_at_edges_and_holes_stay(tmp_path, options):
    frames = scene().astype(int)
    frames[:, :8] = np.random.default_rng(1).integers(0, 6, frames[:, :8].shape)
    decoded = round_trip(tmp_path, frames, *options)
    bound = 0.02 * frames if "-rel_error" in options else options[options.index("-max_error") + 1]
    assert np.array_equal(decoded == 0, frames == 0)
    assert (np.abs(decoded - frames) <= bound).all() and not np.array_equal(decoded, frames)


def test_other_invalid_values_stay_exact(tmp_path):
    frames = np.random.default_rng(2).choice([0, 2040, 2046, 2047, 2048, 2051], (3, 20, 30))
    decoded = round_trip(tmp_path, frames, "-max_error", 20, "-invalid", "0|2047")
    assert np.array_equal(decoded == 2047, frames == 2047) and np.array_equal(decoded == 0, frames == 0)
    assert side_data(tmp_path / "out.mkv", "Camera rig")[0]["invalid"] == "0 2047"


def test_the_disparity_bound_follows_depth(tmp_path):
    capture, views = three_views(tmp_path)
    ffmpeg("-i", capture, "-c:v", "proxydepth", "-disparity_error", 0.25, "-baseline", 0.1, tmp_path / "out.mkv")
    valid = views[0] > 0
    source, decoded = views[0][valid], read_frames("-i", tmp_path / "out.mkv", "-vf", "selectview=0")[valid]
    assert 0.1 < np.abs(61 * 0.1 / 0.00025 * (1 / source - 1 / decoded)).max() <= 0.25
    assert "no calibration" in refusal(*raw_input(tmp_path / "in.raw", views[0]), "-c:v", "proxydepth",
                                       "-disparity_error", 1, "-baseline", 0.1, tmp_path / "out.mkv")


@pytest.mark.parametrize("width, height", [(1, 1), (1, 999), (17, 13), (641, 479)])
def test_any_size_and_stride(tmp_path, width, height):
    frames = scene(2, height + 2, width + 5)
    # Neither filter copies: crop leaves a padded stride, and vflip a negative one.
    decoded = round_trip(tmp_path, frames, "-vf", f"crop={width}:{height}:3:1,vflip")
    assert np.array_equal(decoded, frames[:, height:0:-1, 3:3 + width])


@pytest.mark.parametrize("pix_fmt, top", [("gray16le", 65536), ("gray", 256)])
def test_noise_cuts_and_empty_frames(tmp_path, pix_fmt, top):
    smooth = scene(2, 288, 320).astype(int) % top
    noise = np.random.default_rng(3).integers(0, top, smooth.shape)
    frames = np.concatenate([noise, smooth, 0 * smooth, noise[:1], smooth[:, ::-1]])
    assert np.array_equal(round_trip(tmp_path, frames, pix_fmt=pix_fmt), frames)
    raw_size = 288 * 320 * (2 if top > 256 else 1)
    assert max(int(packet["size"]) for packet in packets(tmp_path / "out.mkv")) <= 1.02 * raw_size


def test_key_frames_and_no_delay(tmp_path):
    movie = encode(tmp_path, scene(), "-g", 5, "-force_key_frames", "expr:eq(n,7)", name="out.nut")
    assert [index for index, packet in enumerate(packets(movie)) if "K" in packet["flags"]] == [0, 5, 7]
    assert "delay" not in ffmpeg("-h", "encoder=proxydepth").stdout.decode().split("AVOptions")[0]


@pytest.mark.parametrize("rate", [600_000, 1_500_000])
def test_bit_rate_is_kept(tmp_path, rate):
    movie = encode(tmp_path, scene(90, 120, 160), "-b:v", rate)
    assert sum(int(packet["size"]) for packet in packets(movie)) * 8 / 3 == pytest.approx(rate, rel=0.12)


def test_an_impossible_bit_rate_is_reported(tmp_path):
    done = ffmpeg(*raw_input(tmp_path / "in.raw", scene()), "-c:v", "proxydepth", "-b:v", 2000, tmp_path / "a.mkv")
    assert "holes are always exact" in done.stderr


def test_threads_and_cpu_do_not_change_the_bytes(tmp_path):
    source = raw_input(tmp_path / "in.raw", scene(4, 200, 200))
    sums = {ffmpeg(*flags, *source, "-c:v", "proxydepth", "-max_error", 2, "-threads", threads, "-f", "md5", "-").stdout
            for flags, threads in [((), 1), ((), 2), ((), 5), (("-cpuflags", 0), 2)]}
    assert len(sums) == 1


@pytest.mark.parametrize("options", [(), ("-inter_view", 1)])
def test_the_decoder_takes_out_views(tmp_path, options):
    capture, views = three_views(tmp_path)
    movie = tmp_path / "out.mkv"
    ffmpeg("-i", capture, "-c:v", "proxydepth", *options, movie)
    assert np.array_equal(read_frames("-views", "b", "-i", movie), views[1])
    assert np.array_equal(read_frames("-views", "2,0", "-i", movie, "-vf", "selectview=c"), views[2])
    assert np.array_equal(read_frames("-i", movie), read_frames("-i", capture))
    assert "no view '7'" in refusal("-views", 7, "-i", movie, "-f", "null", "-")


def test_pixels_between_the_views_are_kept(tmp_path):
    capture, _ = three_views(tmp_path)
    ffmpeg("-i", capture, "-vf", "negate", "-c:v", "proxydepth", "-invalid", 0, tmp_path / "out.mkv")
    assert np.array_equal(read_frames("-i", tmp_path / "out.mkv"), read_frames("-i", capture, "-vf", "negate"))


def test_a_resized_rig_is_refused(tmp_path):
    capture, _ = three_views(tmp_path)
    assert "scale or crop" in refusal("-i", capture, "-vf", "scale=64:48", "-c:v", "proxydepth", tmp_path / "out.mkv")


@needs_data
@pytest.mark.parametrize("source, stream, bound", [("corridor/capture.json", "v:0", 0),
                                                   ("azure-kinect/recording.mkv", "m:title:DEPTH", 5)])
def test_real_captures(tmp_path, source, stream, bound):
    movie = tmp_path / "out.mkv"
    ffmpeg("-i", DATA / source, "-map", f"0:{stream}", "-c:v", "proxydepth", "-max_error", bound, movie)
    graph = f"[0:{stream}][1:v]depthcompare=pair=order"
    errors = depth_errors("-i", DATA / source, "-i", movie, "-filter_complex", graph)
    assert errors["total"]["max_error"] == bound and errors["total"]["hole_mismatches"] == 0
