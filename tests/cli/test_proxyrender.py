"""proxyrender, on what studiosrc films."""
import numpy as np
import pytest

from tools import ffmpeg, read_frames, refusal, side_data

STUDIO = "studiosrc=views=4:size=160x144:duration=0.1"


def drawn(graph="", pix_fmt="gray16le", options=()):
    return read_frames(*options, "-filter_complex", STUDIO + graph, pix_fmt=pix_fmt)


@pytest.mark.parametrize("options", ["", ":k1=0.4:actors=3", ":distance=0.45", ":distance=0"])
def test_depth_is_what_the_cameras_see_of_the_built_in_body(options):
    seen = drawn(options)
    assert seen.any()
    assert np.array_equal(drawn(options + ",proxyrender"), seen)


def test_the_picture_is_the_same_without_simd():
    assert np.array_equal(drawn(",proxyrender", options=("-cpuflags", 0)), drawn(",proxyrender"))


def test_mask_and_shaded_cover_the_actor():
    actor = drawn() > 0
    assert np.array_equal(drawn(",proxyrender=output=mask", "gray"), actor * 255)
    shaded = drawn(",proxyrender=output=shaded", "rgb24")
    assert np.array_equal(shaded.any(axis=3), actor)
    assert shaded[actor, 0].std() > 15


def test_overlay_keeps_the_input_around_the_proxy():
    actor = drawn() > 0
    color = ":color=1:backdrop=1[depth][color];[depth]nullsink;[color]"
    plain, overlay = drawn(color + "null", "rgb24"), drawn(color + "proxyrender=output=overlay", "rgb24")
    assert np.array_equal((plain != overlay).any(axis=3), actor)
    grey = drawn(":scenery=room,proxyrender=output=overlay", "rgb24")[~actor]
    assert (grey[:, 0] == grey[:, 2]).all() and grey.std() > 10


def test_a_free_viewpoint_arrives_at_the_opposite_camera():
    turned = drawn(",proxyrender=yaw=180:subject=0|0.95|0:up=0|1|0")
    assert np.mean(np.abs(turned.astype(int) - drawn(",selectview=2")) > 1) < 0.001
    rig = side_data(STUDIO + ",proxyrender=output=mask:size=64x48", "Camera rig", options=("-f", "lavfi"))[0]
    assert (rig["views"], rig["frame_width"], rig["content"]) == (1, 64, "mask")


def test_an_actor_behind_the_camera_is_not_drawn():
    assert not drawn(",proxyrender=yaw=180:subject=0|1.2|2:up=0|1|0").any()


def test_a_frame_with_no_pose_is_empty_with_one_warning():
    done = ffmpeg("-filter_complex", STUDIO + ":proxy=none,proxyrender", "-f", "rawvideo", "-")
    assert done.stdout and not any(done.stdout)
    assert done.stderr.count("proxyfit") == 1


def test_refusals_name_the_remedy():
    assert "setrig" in refusal("-filter_complex", "testsrc=d=0.1,proxyrender", "-f", "null", "-")
    assert "shaded" in refusal("-filter_complex", STUDIO + ",proxyrender=output=overlay:yaw=9", "-f", "null", "-")
    assert "scale or crop" in refusal("-filter_complex", STUDIO + ",scale=64:64,proxyrender", "-f", "null", "-")
