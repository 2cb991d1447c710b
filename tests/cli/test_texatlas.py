"""texatlas and proxyrender=output=texture, and the way from a capture to an orbit."""
import numpy as np
import pytest
from tools import DATA, ffmpeg, ffprobe, needs_data, read_frames, refusal, side_data

RENDER = "proxyrender=output=texture"


def studio(options="", views=4, frames=2):
    source = f"studiosrc=views={views}:s=192x176:d={(frames - 0.5) / 30}:color=1{options}[out0][out1]"
    return ["-f", "lavfi", "-i", source]


def colour(source, filters="null"):
    return read_frames(*source, "-map", "0:1", "-vf", filters, pix_fmt="rgb24").astype(int)


def foreground_psnr(original, rendered):
    return 10 * np.log10(255 ** 2 / np.mean((original - rendered)[original.any(axis=3)] ** 2))


@pytest.mark.parametrize("options", ["", ":k1=0.3", ":actors=2"])
def test_the_cameras_get_their_images_back(options):
    images = colour(studio(options))
    plain, refined = (colour(studio(options), f"texatlas=256:refine={passes},{RENDER}") for passes in (0, 2))
    assert np.array_equal(refined.any(axis=3), images.any(axis=3))
    assert foreground_psnr(images, refined) > foreground_psnr(images, plain) + 3 > 33


def test_the_background_stays_out_and_black_clothes_stay_used():
    atlases = colour(studio(), "texatlas=128x96")
    assert atlases.shape == (2, 192, 256, 3)
    assert np.mean(atlases != colour(studio(":backdrop=1"), "texatlas=128x96")) < 0.005
    assert np.array_equal(colour(studio(), "lutrgb=0:0:0,texatlas=128x96").any(axis=3), atlases.any(axis=3))


def test_a_camera_that_was_left_out_is_drawn_from_the_others(tmp_path):
    ffmpeg(*studio(views=5), "-map", "0:1", "-vf", "texatlas=256", "-c:v", "spiht4d", "-bpp", 1, tmp_path / "a.mkv")
    # This blackens the first column of the grid, which holds views 0 and 3.
    blinded = f"fillborders=left=256:mode=fixed,{RENDER}:view=0"
    rendered = read_frames("-i", tmp_path / "a.mkv", "-vf", blinded, pix_fmt="rgb24")
    assert 22 < foreground_psnr(colour(studio(views=5), "selectview=0"), rendered) < 36


def test_a_stream_without_masks_renders_the_same(tmp_path):
    pictures = []
    for mask in ("none", "model"):
        ffmpeg(*studio(), "-map", "0:1", "-vf", "texatlas=128", "-c:v", "spiht4d", "-bpp", 24, "-mask", mask,
               tmp_path / "a.mkv")
        pictures.append(read_frames("-i", tmp_path / "a.mkv", "-vf", RENDER + ":yaw=40", pix_fmt="rgb24").astype(int))
    assert foreground_psnr(*pictures) > 50


def orbit(folder):
    ffmpeg("-i", "show.mkv", "-map", "0:v:1", "-vf", "proxyrender=output=texture:yaw=30*t", "orbit.mp4", cwd=folder)
    return read_frames("-i", folder / "orbit.mp4", pix_fmt="rgb24").astype(int)


def test_from_a_capture_with_a_motion_to_an_orbit(tmp_path):
    ffmpeg(*studio(frames=3), "-map", 0, "-f", "depthmovie", tmp_path / "capture.json")
    ffmpeg(*"-i capture.json -map 0:v:0 -c:v:0 proxydepth -map 0:v:1 -filter:v:1 texatlas -c:v:1 spiht4d -bpp 0.25 "
            "show.mkv".split(), cwd=tmp_path)
    frames = orbit(tmp_path)
    assert len(frames) == 3
    assert foreground_psnr(colour(studio(frames=1), "selectview=0"), frames[:1]) > 24


def test_the_pose_can_come_from_fitting_the_depth(tmp_path):
    graph = "[0:v:0]proxyfit,split[depth][pose];[0:v:1][pose]texatlas=256:pose_input=1[atlas]"
    ffmpeg(*studio(":proxy=none"), "-filter_complex", graph, "-map", "[depth]", "-c:v:0", "proxydepth",
           "-map", "[atlas]", "-c:v:1", "spiht4d", tmp_path / "show.mkv")
    poses = side_data(tmp_path / "show.mkv", "Proxy pose", "v:1")
    assert all(poses) and poses == side_data(tmp_path / "show.mkv", "Proxy pose", "v:0")
    assert foreground_psnr(colour(studio(frames=1), "selectview=0"), orbit(tmp_path)[:1]) > 15


@needs_data
def test_a_rigged_mesh_travels_in_the_stream(tmp_path):
    source = studio(f":proxy=mesh:model={DATA / 'actors/CesiumMan.glb'}")
    ffmpeg(*source, "-map", "0:1", "-vf", "texatlas=256", "-c:v", "spiht4d", "-bpp", 2, tmp_path / "a.mkv")
    assert foreground_psnr(colour(source), read_frames("-i", tmp_path / "a.mkv", "-vf", RENDER, pix_fmt="rgb24")) > 33


def test_frames_without_a_pose_are_black_and_counted(tmp_path):
    done = ffmpeg(*studio(":proxy=none"), "-map", "0:1", "-vf", "texatlas=64:need_pose=0", "-c:v", "spiht4d", "-bpp", 1,
                  tmp_path / "a.mkv")
    assert "2 of 2 frames had no pose" in done.stderr
    assert ffprobe("-show_streams", tmp_path / "a.mkv")["streams"][0]["width"] == 128
    assert not read_frames("-i", tmp_path / "a.mkv", "-vf", RENDER, pix_fmt="rgb24").any()


@pytest.mark.parametrize("source, filters, words", [
    ([*studio(":proxy=none"), "-map", "0:1"], "texatlas", "proxyfit"),
    (["-f", "lavfi", "-i", "testsrc2=d=0.1"], "texatlas", "setrig"),
    ([*studio(), "-map", "0:0"], "texatlas", "colour stream"),
    ([*studio(), "-map", "0:1"], "texatlas=64,texatlas", "already"),
    ([*studio(), "-map", "0:1"], "texatlas=16", "too small"),
    ([*studio(), "-map", "0:1"], "texatlas=9000", "8192"),
    ([*studio(), "-map", "0:1"], "texatlas=large", "512x512"),
    ([*studio(), "-map", "0:1"], RENDER, "texatlas"),
])
def test_what_is_missing_is_named(source, filters, words):
    assert words in refusal(*source, "-vf", filters, "-f", "null", "-")
