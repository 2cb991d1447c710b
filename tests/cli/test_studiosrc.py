"""studiosrc, and its side data as ffprobe prints it."""
import numpy as np
import pytest

from tools import DATA, ffmpeg, needs_data, read_frames, refusal, side_data

SMALL = "studiosrc=size=160x144:duration=0.1"


def film(options="", views=1, pix_fmt="gray16le", threads=1):
    return read_frames("-filter_complex_threads", threads, "-filter_complex", f"{SMALL}:views={views}{options}",
                       pix_fmt=pix_fmt)


def probed(options, kind):
    return side_data(f"{SMALL}:views=2{options}", kind, options=("-f", "lavfi"))


@pytest.mark.parametrize("views, shape", [(1, (3, 144, 160)), (3, (3, 288, 320)), (20, (3, 576, 800))])
def test_every_view_sees_the_actor_and_nothing_else(views, shape):
    frames = film(views=views)
    assert frames.shape == shape
    cells = frames[0].reshape(-1, 144, shape[2] // 160, 160).swapaxes(1, 2).reshape(-1, 144, 160)
    assert [bool(cell.any()) for cell in cells] == [index < views for index in range(len(cells))]
    assert 0.01 < np.mean(cells[:views] > 0) < 0.15
    assert 1700 < frames[frames > 0].min() and frames.max() < 3700
    assert not np.array_equal(frames[0], frames[2])


def test_ffprobe_prints_joint_names_and_angles():
    poses = probed(":actors=2", "Proxy pose")
    assert (poses[0]["actors"], poses[0]["actor1_id"], poses[0]["actor0_joints"]) == (2, 1, 18)
    assert poses[0]["actor0_joint9_name"] == "left_knee"
    assert 0 < float(poses[0]["actor0_joint9_angles"].split()[1]) < 90
    assert probed("", "Proxy model")[0]["body0_kind"] == "built-in"
    assert probed(":proxy=none", "Proxy pose") == [None] * 3


def test_joint_noise_disturbs_the_pose_alone():
    def angles(options):
        return np.array([value.split() for pose in probed(options, "Proxy pose") for key, value in pose.items()
                         if key.endswith("_angles")], float)

    assert np.std(angles(":joint_noise=5") - angles("")) == pytest.approx(5, abs=0.8)
    assert np.array_equal(film(":joint_noise=5"), film())


def test_the_papers_noise_is_a_slow_field_with_a_little_per_pixel():
    error = film(":scenery=room:noise=paper").astype(float) - film(":scenery=room")
    assert 3 < error.std() < 8
    assert 0.9 < np.diff(error, axis=2).std() / np.sqrt(2) < 1.4


def test_time_of_flight_noise_has_dropouts_and_follows_the_seed():
    exact, noisy = film(views=4), film(":noise=tof", views=4)
    assert not noisy[exact == 0].any()
    assert 0.01 < np.mean(noisy[exact > 0] == 0) < 0.25
    assert 1 < np.std(noisy[noisy > 0].astype(float) - exact[noisy > 0]) < 6
    assert np.array_equal(noisy, film(":noise=tof", views=4, threads=3))
    assert not np.array_equal(noisy, film(":noise=tof:seed=1", views=4))


def test_colour_covers_the_pixels_that_depth_does():
    color = film(":color=1[depth][color];[depth]nullsink;[color]null", pix_fmt="rgb24")
    assert np.array_equal(color.any(axis=3), film() > 0)
    assert film(":color=1:backdrop=1[depth][color];[depth]nullsink;[color]null", pix_fmt="rgb24").any(axis=3).all()


def test_one_output_goes_on_when_the_other_ends(tmp_path):
    ffmpeg("-filter_complex", "studiosrc=views=1:size=16x16:duration=1:color=1[depth][color]",
           "-map", "[depth]", "-frames:v", 2, "-f", "rawvideo", tmp_path / "depth",
           "-map", "[color]", "-f", "rawvideo", tmp_path / "color")
    assert [(tmp_path / name).stat().st_size for name in ("depth", "color")] == [2 * 512, 30 * 768]


@pytest.mark.parametrize("size", ["1x1", "17x13", "1x99"])
def test_odd_sizes(size):
    assert film(f":size={size}:noise=tof:scenery=room").shape[:0:-1] == tuple(map(int, size.split("x")))


def test_bad_files_are_named(tmp_path):
    def message(options):
        return refusal("-filter_complex", f"{SMALL}:{options}", "-f", "null", "-", cwd=tmp_path)

    (tmp_path / "tile.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    (tmp_path / "junk.glb").write_bytes(b"glTF" + bytes(range(200)))
    header = "HIERARCHY\nROOT a\n{\nOFFSET 0 0 0\nCHANNELS 1 Xrotation\n}\nMOTION\nFrames: 1\nFrame Time: 1\n"
    (tmp_path / "nan.bvh").write_text(header + "NaN\n")
    (tmp_path / "one.bvh").write_text(header + "0\n")
    assert "cannot read gone.glb" in message("model=gone.glb")
    assert "cannot read junk.glb" in message("model=junk.glb")
    assert "tile.obj has no skin" in message("model=tile.obj")
    assert "tile.obj holds no animation" in message("motion=tile.obj")
    assert "nan.bvh:10" in message("motion=nan.bvh")
    assert "one.bvh does not fit" in message("motion=one.bvh")
    assert film(f":model={tmp_path}/tile.obj:proxy=mesh").any()


@needs_data
@pytest.mark.parametrize("model, motion", [("Male_Adult_04.fbx", "94_01.bvh"), ("human-male.glb", "pirouette.bvh"),
                                           ("rb_female_adult_10.glb", "05_20-mb.bvh")])
def test_the_built_in_body_stands_for_a_real_actor(model, motion):
    options = f":model={DATA}/actors/{model}:motion={DATA}/motion/{motion}:rate=2:duration=2"
    seen, proxy = film(options, views=4), film(options + ",proxyrender", views=4)
    both = (seen > 0) & (proxy > 0)
    assert 0.75 < both.sum() / ((seen > 0) | (proxy > 0)).sum() < 0.99
    assert np.median(np.abs(seen[both].astype(int) - proxy[both])) < 40
    assert np.array_equal(seen, film(options + ":proxy=mesh,proxyrender", views=4))


@pytest.mark.parametrize("container", ["mkv", "mp4", "mov", "nut", "avi"])
def test_pose_and_model_come_out_of_every_container(tmp_path, container):
    options = ":actors=2:joint_noise=3"
    movie = tmp_path / f"studio.{container}"
    ffmpeg("-filter_complex", f"{SMALL}:views=2{options}", "-c:v", "proxydepth", "-g", 2, movie)
    for kind in ("Proxy pose", "Proxy model"):
        decoded = side_data(movie, kind)
        assert decoded[2] and decoded == probed(options, kind)
