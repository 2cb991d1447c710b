import numpy as np
from tools import raw_input, read_frames, refusal


def test_plain_video_is_one_view(tmp_path):
    frames = np.random.default_rng(1).integers(0, 65536, (3, 13, 17))
    source = raw_input(tmp_path / "in.raw", frames)
    assert np.array_equal(read_frames(*source, "-vf", "selectview=0"), frames)
    assert "no view '1'" in refusal(*source, "-vf", "selectview=1", "-f", "null", "-")
