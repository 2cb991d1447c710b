"""-coder bitplane and -proxy only."""
import numpy as np
import pytest
from tools import ffmpeg, ffprobe, raw_input, read_frames, refusal, side_data

BITPLANE = ["-coder", "bitplane"]
ONLY = ["-proxy", "only"]


def studio(options=""):
    return ["-filter_complex", f"studiosrc=views=3:size=96x88:rate=10:duration=1.2{options}"]


@pytest.fixture
def movie(tmp_path):
    return tmp_path / "depth.mkv"


def round_trip(movie, source, *options, pix_fmt="gray16le"):
    ffmpeg(*source, "-c:v", "proxydepth", *options, movie)
    return read_frames("-i", movie, pix_fmt=pix_fmt).astype(int)


def packet_sizes(movie):
    return [int(packet["size"]) for packet in ffprobe("-show_packets", movie)["packets"]]


def speckled(shape, largest):
    random = np.random.default_rng(1)
    return np.where(random.random(shape) < 0.2, 0, random.integers(1, largest + 1, shape))


def still(count):
    return np.repeat(speckled((1, 24, 40), 4095), count, axis=0)


@pytest.mark.parametrize("options", ["", ":noise=tof:joint_noise=30:scenery=room", ":proxy=none", ":distance=0.3"])
def test_all_planes_are_lossless(movie, options):
    assert np.array_equal(round_trip(movie, studio(options), *BITPLANE, "-g", 5), read_frames(*studio(options)))


@pytest.mark.parametrize("pix_fmt, largest, shape", [("gray", 255, (13, 17)), ("gray12le", 4095, (99, 1)),
                                                     ("gray16be", 65535, (65, 129)), ("gray16le", 65535, (1, 1))])
def test_plain_video_is_lossless(tmp_path, movie, pix_fmt, largest, shape):
    frames = speckled((4, *shape), largest)
    frames[2] = 0
    source = raw_input(tmp_path / "raw", frames, pix_fmt)
    assert np.array_equal(round_trip(movie, source, *BITPLANE, pix_fmt=pix_fmt), frames)


@pytest.mark.parametrize("key_bits, diff_bits", [(0, 0), (1, 1), (2, 0), (3, 2)])
def test_every_kind_of_hole_is_exact(tmp_path, movie, key_bits, diff_bits):
    frames = np.random.default_rng(2).choice([0, 1, 2, 7, 8, 9, 10, 16, 254, 255], (6, 20, 30))
    decoded = round_trip(movie, raw_input(tmp_path / "raw", frames, "gray"), *BITPLANE, "-invalid", "0|8|9|255",
                         "-key_bits", key_bits, "-diff_bits", diff_bits, pix_fmt="gray")
    assert not np.array_equal(decoded, frames)
    for code in (0, 8, 9, 255):
        assert np.array_equal(decoded == code, frames == code)


def test_each_key_plane_halves_the_error(movie):
    source = read_frames(*studio()).astype(int)
    errors = [np.abs(round_trip(movie, studio(":joint_noise=5"), *BITPLANE, "-g", 1, "-key_bits", bits) - source).max()
              for bits in (0, 3, 4, 5)]
    assert errors[0] > errors[1] == 2 * errors[2] + 1 == 4 * errors[3] + 3


def test_difference_frames_mend_the_key_frames_error(tmp_path, movie):
    frames = still(5)
    decoded = round_trip(movie, raw_input(tmp_path / "raw", frames), *BITPLANE, "-key_bits", 4, "-diff_bits", 2)
    errors = np.abs(decoded - frames).max(axis=(1, 2))
    assert errors[0] > 100 and errors[-1] == 0 and (np.diff(errors) < 0).all()


def test_new_pixels_start_from_the_mean_residue(tmp_path, movie):
    frames = np.array([[[100, 100, 400, 0]], [[100, 100, 400, 5000]]])
    decoded = round_trip(movie, raw_input(tmp_path / "raw", frames), *BITPLANE, "-diff_bits", 0)
    assert decoded[1].tolist() == [[100, 100, 400, 200]]


@pytest.mark.parametrize("change", [
    ["-key_bits", "5+gte(n,2)"],
    ["-key_bits", "if(gt(t,0.05),6,5)"],
    ["-key_bits", 5, "-vf", "metadata=add:key=lavfi.proxydepth.key_bits:value=6:enable='eq(n,2)'"]])
def test_an_incremental_frame_adds_the_next_plane_for_the_rest_of_the_block(tmp_path, movie, change):
    source = raw_input(tmp_path / "raw", still(5))
    five, six = (round_trip(movie, source, *BITPLANE, "-key_bits", bits, "-diff_bits", 0) for bits in (5, 6))
    decoded = round_trip(movie, source, *BITPLANE, "-diff_bits", 0, *change)
    assert not np.array_equal(five, six)
    assert np.array_equal(decoded, np.concatenate([five[:2], six[2:]]))


def test_diff_bits_changes_at_once(movie):
    source = studio(":noise=paper")
    decoded = round_trip(movie, source, *BITPLANE, "-diff_bits", "16*eq(n,7)")
    assert np.flatnonzero((decoded == read_frames(*source)).all(axis=(1, 2))).tolist() == [0, 7]


@pytest.mark.parametrize("bound, largest", [(1, 1), (10, 7), (31, 31)])
def test_max_error_holds(movie, bound, largest):
    source = studio(":noise=tof:joint_noise=5")
    assert np.abs(round_trip(movie, source, *BITPLANE, "-max_error", bound) - read_frames(*source)).max() == largest


def test_the_proxy_is_subtracted_unless_it_is_off(movie):
    sizes = []
    for proxy in ("auto", "off"):
        assert np.array_equal(round_trip(movie, studio(), *BITPLANE, "-proxy", proxy), read_frames(*studio()))
        sizes.append(sum(packet_sizes(movie)))
    assert sizes[0] < 0.7 * sizes[1]


@pytest.mark.parametrize("options", [":joint_noise=8:noise=tof", ":joint_noise=3:scenery=room"])
def test_proxy_only_is_the_proxy_inside_the_exact_mask(movie, options):
    source, proxy = read_frames(*studio(options)), read_frames(*studio(options + ",proxyrender"))
    decoded = round_trip(movie, studio(options), *ONLY, "-g", 5)
    assert np.array_equal(decoded == 0, source == 0)
    covered, uncovered = (source > 0) & (proxy > 0), (source > 0) & (proxy == 0)
    assert np.array_equal(decoded[covered], proxy[covered])
    assert np.median(np.abs(decoded - source)[uncovered]) < (1000 if "room" in options else 100)
    assert all(side_data(movie, "Proxy pose"))


def test_proxy_only_keeps_every_kind_of_hole(movie):
    source = read_frames(*studio(":joint_noise=5"))
    common = np.bincount(source[source > 0]).argmax()
    decoded = round_trip(movie, studio(":joint_noise=5"), *ONLY, "-invalid", f"0|{common}")
    assert np.array_equal(decoded == common, source == common) and np.array_equal(decoded == 0, source == 0)


@pytest.mark.parametrize("method", [ONLY, [*BITPLANE, "-key_bits", 4, "-diff_bits", 2]])
def test_threads_views_and_seeks_change_no_pixel(tmp_path, movie, method):
    source = studio(":joint_noise=3:noise=paper")
    whole = round_trip(movie, source, *method, "-g", 5, "-threads", 1)
    assert np.array_equal(round_trip(tmp_path / "threads.mkv", source, *method, "-g", 5, "-threads", 3), whole)
    assert np.array_equal(read_frames("-views", 1, "-i", movie), whole[:, :88, 96:])
    assert np.array_equal(read_frames("-ss", 0.7, "-i", movie), whole[7:])


@pytest.mark.parametrize("source, options, words", [
    ("", [*BITPLANE, "-rel_error", 0.01], "cannot follow -rel_error"),
    ("", [*BITPLANE, "-b:v", "1M"], "cannot follow -b:v"),
    ("", [*BITPLANE, "-roi_error", 0], "cannot follow -roi_error"),
    ("", [*BITPLANE, "-key_bits", 17], "expected 0 to 16"),
    ("", [*BITPLANE, "-diff_bits", "many"], "diff_bits is 'many'"),
    ("", [*BITPLANE, *ONLY], "leave one of them out"),
    ("", ["-key_bits", 5], "add -coder bitplane"),
    ("", [*ONLY, "-max_error", 10], "cannot follow -max_error"),
    (":proxy=none", ONLY, "run proxyfit first")])
def test_refusals(movie, source, options, words):
    assert words in refusal(*studio(source), "-c:v", "proxydepth", *options, movie)


def test_proxy_only_needs_a_calibration(tmp_path, movie):
    assert "no calibration" in refusal(*raw_input(tmp_path / "raw", still(1)), "-c:v", "proxydepth", *ONLY, movie)
