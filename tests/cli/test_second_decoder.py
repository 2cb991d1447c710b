"""A decoder that follows the format pages must give ffmpeg's pixels. All clips are synthetic."""
import numpy as np
import pytest
from captures import bumpy_sheet, manifest, save_images
from depth_movies import encode, scene, three_views
from second_decoder import Decoder
from tools import ffmpeg, read_frames

PRESETS = {"fast": 5, "medium": 10, "slow": 32}


def features(movie, pix_fmt="gray16le", meshes=None):
    """What the stream uses, once both decoders are found to agree on it. Also the second decoder."""
    folder = movie.parent / "packets"
    folder.mkdir()
    expected = read_frames("-i", movie, pix_fmt=pix_fmt)
    ffmpeg("-i", movie, "-c", "copy", "-f", "image2", folder / "%03d")
    packets = [path.read_bytes() for path in sorted(folder.iterdir())]
    assert len(packets) == len(expected) > 0
    decoder = Decoder()
    for number, packet in enumerate(packets):
        assert np.array_equal(decoder.decode(packet, meshes and meshes[number]), expected[number]), f"frame {number}"
    return decoder.seen, decoder


def eventful(count=6, height=21, width=56):
    """Smooth, noisy and doubled parts with edges and holes. The right end stands still, and then vanishes."""
    random = np.random.default_rng(1)
    frames = scene(count, height, width).astype(int)
    frames[:, :, 20:32] += random.integers(-150, 150, (count, height, 12)) * (frames[:, :, 20:32] > 0)
    frames[:, 1::2, :10] = frames[:, :-1:2, :10]
    frames[:, 4:, 14], frames[:, 4:, 15:17] = 2600, 1000
    frames[1:3, :, 30:] = frames[0, :, 30:]
    frames[3, :, 30:] = 0
    return frames


@pytest.mark.parametrize("bound", [0, 3])
@pytest.mark.parametrize("preset", ["medium", "slow"])
def test_each_adaptive_preset(tmp_path, preset, bound):
    seen, _ = features(encode(tmp_path, eventful(), "-preset", preset, "-max_error", bound, "-g", 5))
    assert seen >= {*(f"token {token}" for token in range(16)), "raw low bits", "repeat block", "block emptied",
                    "block still empty", "escape from the centre", "escape from the other side",
                    "escape to the other side", "narrow" if preset == "slow" else "wide"}


@pytest.mark.parametrize("bound", [0, 3])
def test_the_fast_preset(tmp_path, bound):
    seen, _ = features(encode(tmp_path, eventful(), "-preset", "fast", "-max_error", bound, "-g", 5))
    assert seen >= {*(f"token {token}" for token in (0, *range(2, 12), 32, 33)), "repeat block", "block emptied",
                    "block still empty", "new shares", "changed shares"}


def test_the_fast_preset_has_a_token_for_every_leap(tmp_path):
    """The first frame makes the table a whole range, so that indices leap as the values do."""
    leaps = [round(2 ** (step / 4)) for step in range(61)]
    frames = np.full((2, 300, 256), 100)
    frames[0, :256] = np.arange(65536).reshape(256, 256)
    frames[1, 3:3 * len(leaps) + 3:3, 50] += leaps
    seen, _ = features(encode(tmp_path, frames, "-preset", "fast", "-slices", 1))
    assert seen >= {f"token {token}" for token in range(32)}


@pytest.mark.parametrize("preset", PRESETS)
def test_quantisers_differ_from_block_to_block(tmp_path, preset):
    """The first frame is so near that the table takes every value. The others then have room for large steps."""
    y, x = np.ogrid[:20, :64]
    frames = 400 + 14 * x + y + np.random.default_rng(7).integers(-30, 31, (3, 20, 64))
    frames[0] //= 8
    seen, _ = features(encode(tmp_path, frames, "-preset", preset, "-rel_error", 0.01))
    assert len([feature for feature in seen if feature.startswith("quantiser")]) >= 3


@pytest.mark.parametrize("preset", PRESETS)
def test_every_tap_has_a_weight(tmp_path, preset):
    """A tap with no weight could be stated wrongly unseen. This texture is smooth in space and in time."""
    shape = (5, 32, 64)
    frequency = np.sqrt(sum(f**2 for f in np.meshgrid(*map(np.fft.fftfreq, shape), indexing="ij")))
    noise = np.random.default_rng(2).normal(size=shape)
    texture = np.fft.ifftn(np.fft.fftn(noise) * np.exp(-(frequency / 0.22)**2)).real
    seen, _ = features(encode(tmp_path, 3000 + 40 * texture / texture.std(), "-preset", preset))
    assert [tap for tap in range(PRESETS[preset]) if f"weight {tap}" not in seen] == []


@pytest.mark.parametrize("preset", PRESETS)
def test_a_sparse_table_grows(tmp_path, preset):
    levels = 500 + np.cumsum(np.arange(4, 84))
    y, x = np.ogrid[:18, :40]
    steps = (x + y) // 4 + 12 * (x % 13 == 5)
    seen, _ = features(encode(tmp_path, levels[[2 * steps + 10, 2 * steps + 20, steps + 9]], "-preset", preset))
    assert seen >= {"sparse table", "table grown at its ends", "table grown inside"}


def test_a_dense_table_grows_until_it_must_move(tmp_path):
    frames = scene(4, 18, 40).astype(int)
    frames[1, 5, 5], frames[2, 5, 5] = 2900, 60000
    seen, _ = features(encode(tmp_path, frames))
    assert seen >= {"table grown at its ends", "table centred again"}


@pytest.mark.parametrize("pix_fmt, top", [("gray", 256), ("gray16be", 65536)])
def test_a_stored_tile_resets_its_state(tmp_path, pix_fmt, top):
    frames = scene(4, 20, 40) // 64
    frames[1] = np.random.default_rng(3).integers(0, top, frames.shape[1:])
    seen, _ = features(encode(tmp_path, frames, pix_fmt=pix_fmt), pix_fmt)
    assert seen >= {"stored", "wide"}


def test_a_mostly_empty_tile_is_narrow_and_the_hole_need_not_be_0(tmp_path):
    frames = np.full((3, 64, 128), 65535)
    frames[:, 20:30, 50:80] = scene(3, 10, 30)
    seen, decoder = features(encode(tmp_path, frames, "-invalid", 65535))
    assert "narrow" in seen and decoder.hole == 65535


def test_the_count_model_learns_from_ever_fewer_rows(tmp_path):
    seen, _ = features(encode(tmp_path, scene(9, 2, 4000) % 4096))
    assert seen >= {f"learning from one row in {period}" for period in (1, 4, 8)}


def test_views_tiles_and_the_rig(tmp_path):
    capture, _ = three_views(tmp_path, 2)
    ffmpeg("-i", capture, "-c:v", "proxydepth", "-preset", "fast", "-slices", 2, tmp_path / "out.mkv")
    _, decoder = features(tmp_path / "out.mkv")
    rig, view = decoder.rig, decoder.rig.views[1]
    assert len(decoder.places) == 6 and (rig.unit, rig.invalid) == (0.00025, (0, 65535))
    assert (view.name, view.x, view.y, view.width, view.height) == ("b", 64, 0, 41, 33)
    assert vars(view.camera) == {"size": [41, 33], "K": [60.1, 0, 30, 0, 61, 20.3, 0, 0, 1], "t": [0.1, 0, 0],
                                 "R": [1, 0, 0, 0, 1, 0, 0, 0, 1], "distortion": [0.01, -0.002] + [0] * 10}


@pytest.mark.parametrize("container", ["mkv", "mp4", "mov", "nut", "avi"])
def test_containers_hold_the_tag_and_the_extradata(tmp_path, container):
    data = encode(tmp_path, scene(1, 8, 8), name=f"out.{container}").read_bytes()
    before = {"mp4": b"glbl", "mov": b"glbl"}.get(container, b"")
    assert before + b"PXDP\1\0\0\0" in data and data.count(b"PXDP") >= 2
    assert (b"V_MS/VFW/FOURCC" in data) == (container == "mkv")


@pytest.mark.parametrize("preset", ["fast", "medium"])
def test_another_view_as_the_guide(tmp_path, preset):
    """The second camera is on its side and a little way off. It sees what the first has as cracks and holes."""
    rough = np.random.default_rng(4).integers(2000, 2200, (2, 32, 32)).astype(np.uint16)
    save_images(tmp_path / "b", rough.swapaxes(1, 2)[:, :, ::-1].copy())
    rough[:, 10:14, 5:20] = rough[:, 20, 3:12] = rough[:, 18:, 25] = 0
    save_images(tmp_path / "a", rough)
    lens = {"size": [32, 32], "K": [[30, 0, 15.5], [0, 30, 15.5], [0, 0, 1]]}
    capture = manifest(tmp_path, [
        {"depth": "a/%d.png", "camera": {**lens, "t": [0.1, 0.2, 0.3]}},
        {"depth": "b/%d.png", "camera": {**lens, "t": [-0.199, 0.101, 0.3], "R": [[0, -1, 0], [1, 0, 0], [0, 0, 1]]}}])
    ffmpeg("-i", capture, "-c:v", "proxydepth", "-preset", preset, "-inter_view", 1, "-slices", 2, tmp_path / "out.mkv")
    assert "reference 3" in features(tmp_path / "out.mkv")[0]


@pytest.mark.parametrize("preset", PRESETS)
def test_the_proxy_as_the_guide(tmp_path, preset):
    """The left of the sheet is as the proxy has it. The right has a relief that only the last frame can show."""
    meshes = bumpy_sheet(tmp_path, [(n * 33 / 256, -n * 17 / 256, 2 + n / 64) for n in range(3)])
    view = {"depth": "depth/%d.png", "camera": {"size": [64, 40], "K": [[60, 0, 30.3], [0, 60, 20.1], [0, 0, 1]]}}
    capture = manifest(tmp_path, [view], model="model.json", motion="motion.bvh", frame_rate=4)
    save_images(tmp_path / "depth", np.zeros((3, 40, 64), np.uint16))
    frames = read_frames("-i", capture, "-vf", "proxyrender").copy()
    relief = np.random.default_rng(6).integers(0, 120, (25, 40)).repeat(2, 0).repeat(2, 1).astype(np.uint16)
    for n, frame in enumerate(frames):
        frame[:, 30 + 4 * n:] += relief[2 * n:2 * n + 40, :34 - 4 * n] * (frame[:, 30 + 4 * n:] > 0)
    save_images(tmp_path / "depth", frames)
    ffmpeg("-i", capture, "-c:v", "proxydepth", "-preset", preset, "-slices", 2, tmp_path / "out.mkv")
    seen, _ = features(tmp_path / "out.mkv", meshes=meshes)
    assert seen >= {"reference 0", "reference 1", "reference 2", "bend -1", "bend 1"}
