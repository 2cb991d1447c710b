import csv

import numpy as np
import pytest
from tools import depth_errors, ffmpeg, raw_input, read_frames, refusal

NULL = ["-f", "null", "-"]


@pytest.fixture
def frames():
    return np.random.default_rng(1).integers(100, 60000, (6, 13, 37))


def inputs(tmp_path, main, reference, **main_options):
    return raw_input(tmp_path / "main.raw", main, **main_options) + raw_input(tmp_path / "reference.raw", reference)


def test_figures_match_numpy(tmp_path, frames):
    main = frames + np.random.default_rng(2).integers(-9, 10, frames.shape)
    main[2, 5, 5], frames[2, 5, 5] = 65534, 1
    main[0, 0, :3] = frames[1, 1, :5] = 0
    main[3, 3, :2], frames[3, 3, :2] = 0, (0, 65535)
    both = (main % 65535 != 0) & (frames % 65535 != 0)
    rmse = np.sqrt(np.mean((main - frames)[both] ** 2.0))
    source = inputs(tmp_path, main, frames, pix_fmt="gray16be")
    assert depth_errors(*source, "-lavfi", "depthcompare=invalid=0|65535")["total"] == pytest.approx({
        "frames": 6, "unpaired": 0, "max_error": 65533, "rmse": rmse, "psnr": 20 * np.log10(65535 / rmse),
        "hole_mismatches": 9, "holes_filled": 5, "holes_opened": 3, "compared": both.sum()})
    assert np.array_equal(read_frames(*source, "-lavfi", "depthcompare"), main)


def test_metadata_and_stats_file_follow_each_frame(tmp_path, frames):
    source = inputs(tmp_path, frames + np.arange(6)[:, None, None], frames)
    printed = ffmpeg(*source, "-lavfi", "depthcompare=stats.csv,metadata=print:file=-", *NULL, cwd=tmp_path).stdout
    for key in (b"lavfi.depthcompare.max_error=", b"lavfi.depthcompare.0.max_error="):
        assert [int(line[len(key):]) for line in printed.splitlines() if line.startswith(key)] == list(range(6))
    rows = list(csv.DictReader((tmp_path / "stats.csv").read_text().splitlines()))
    assert [(int(row["frame"]), float(row["rmse"])) for row in rows] == [(n, n) for n in range(6)]
    assert rows[0]["psnr"] == "inf"


def test_bound_fails_the_command_even_on_the_last_frame(tmp_path, frames):
    main = frames.copy()
    main[-1, -1, -1] += 4
    ffmpeg(*inputs(tmp_path, main, frames), "-lavfi", "depthcompare=max_error=4", *NULL)
    assert "frame 5, view cam0" in refusal(*inputs(tmp_path, main, frames), "-lavfi", "depthcompare=max_error=3", *NULL)
    main[-1, -1, -1] = 0
    assert "1 hole" in refusal(*inputs(tmp_path, main, frames), "-lavfi", "depthcompare=max_error=65535", *NULL)


@pytest.mark.parametrize("lengths", [(6, 4), (4, 6)])
def test_unequal_lengths_are_reported(tmp_path, frames, lengths):
    source = inputs(tmp_path, frames[:lengths[0]], frames[:lengths[1]])
    total = depth_errors(*source, "-lavfi", "depthcompare")["total"]
    assert (total["frames"], total["unpaired"], total["max_error"]) == (4, 2, 0)
    assert len(read_frames(*source, "-lavfi", "depthcompare")) == lengths[0]
    assert "no partner" in refusal(*source, "-lavfi", "depthcompare=max_error=0", *NULL)
    assert depth_errors(*source, "-lavfi", "depthcompare=max_error=0:shortest=1")["total"]["frames"] == 4


def test_a_dropped_frame_does_not_shift_the_rest(tmp_path, frames):
    graph = "[0]select='n-2',settb=1/1000[main];[main][1]depthcompare"
    total = depth_errors(*inputs(tmp_path, frames, frames), "-lavfi", graph)["total"]
    assert (total["frames"], total["unpaired"], total["max_error"]) == (5, 1, 0)


def test_pairing_by_order_ignores_the_rate(tmp_path, frames):
    source = inputs(tmp_path, frames, frames, rate=10)
    assert "pair=order" in ffmpeg(*source, "-lavfi", "depthcompare", *NULL).stderr
    assert depth_errors(*source, "-lavfi", "depthcompare=pair=order:max_error=0")["total"]["frames"] == 6


def test_inputs_that_cannot_be_compared(tmp_path, frames):
    compare = ["-lavfi", "depthcompare", *NULL]
    assert "same size" in refusal(*inputs(tmp_path, frames[:, 1:], frames), *compare)
    assert "bit depths" in refusal(*inputs(tmp_path, frames >> 4, frames, pix_fmt="gray12le"), *compare)
    assert "No space left" in refusal(*inputs(tmp_path, frames, frames), "-lavfi", "depthcompare=/dev/full", *NULL)


def test_views_are_measured_apart_and_matched_by_name(tmp_path):
    studio = "studiosrc=views=3:size=48x40:duration=0.1:scenery=room"
    ffmpeg("-lavfi", studio, "-c:v", "proxydepth", tmp_path / "all.nut")
    reference = ["-i", tmp_path / "all.nut"]
    raised = "[0]geq='p(X,Y)+7*gte(X,48)*gt(p(X,Y),0)':interpolation=nearest[main];[main][1]depthcompare"
    errors = depth_errors(*reference, *reference, "-lavfi", raised)
    assert {view: figures["max_error"] for view, figures in errors.items()} == {
        "cam0": 0, "cam1": 7, "cam2": 0, "total": 7}
    one_view = "[0]selectview=2[main];[main][1]depthcompare=max_error=0"
    assert "only 1 of the reference's 3" in ffmpeg(*reference, *reference, "-lavfi", one_view, *NULL).stderr
    assert "mapping" in refusal(*reference, *reference, "-lavfi", "[0]depthreshape[main];[main][1]depthcompare", *NULL)
