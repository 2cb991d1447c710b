import os
import shutil
import subprocess

import numpy as np
from captures import manifest, numbers, rigs
from tools import BIN, DATA, ROOT, ffmpeg, ffprobe, needs_data, raw_input, read_frames

RECORDING = DATA / "azure-kinect/recording.mkv"


def test_devices_align_by_device_time(tmp_path):
    frames = np.arange(1, 4).repeat(4).reshape(3, 2, 2)
    for name, offset in (("a", 5_000_000_000), ("b", 5_033_500_000)):
        ffmpeg(*raw_input(tmp_path / "raw", frames), "-c:v", "ffv1", "-metadata:s:0", "title=DEPTH",
               "-metadata", f"K4A_START_OFFSET_NS={offset}", tmp_path / f"{name}.mkv")
    capture = manifest(tmp_path, [{"recording": "a.mkv"}, {"recording": "b.mkv"}])
    assert read_frames("-i", capture)[:, 0, ::2].tolist() == [[1, 0], [2, 1], [3, 2], [0, 3]]


@needs_data
def test_recording_as_a_view(tmp_path):
    shutil.copy(RECORDING, tmp_path)
    capture = manifest(tmp_path, [{"recording": "recording.mkv"}])
    assert np.array_equal(read_frames("-i", capture), read_frames("-i", RECORDING, "-map", "0:m:title:DEPTH"))
    depth, color = rigs(capture)[0], rigs(capture, "v:1")[0]
    assert np.allclose(numbers(depth, "view0_K")[[0, 2, 5]], [504.6076, 332.7811, 348.8297])
    assert np.allclose(numbers(depth, "view0_distortion")[2:4], [2.05575e-5, -7.21042e-5])
    assert np.allclose(numbers(color, "view0_K")[[0, 2, 5]], [611.7953, 639.3043, 365.8529])
    assert np.isclose(numbers(color, "view0_t")[0], -0.0320834)


def everything(recording):
    facts = ffprobe("-show_data_hash", "md5", "-show_entries", "packet=stream_index,pts,data_hash:format_tags:"
                    "stream=time_base,codec_tag_string,extradata_hash:stream_tags", recording)
    tags = {key: value for key, value in facts["format"]["tags"].items() if key not in ("encoder", "creation_time")}
    return sorted(tuple(packet.values()) for packet in facts["packets"]), facts["streams"], tags


@needs_data
def test_archive_restores_everything(tmp_path):
    archive, restored = tmp_path / "archive.mkv", tmp_path / "restored.mkv"
    for step in (["pack", RECORDING, archive], ["unpack", archive, restored]):
        subprocess.run([ROOT / "scripts/kinect-archive", *step], check=True, env={**os.environ, "DEPTHMOVIE_BIN": BIN})
    assert archive.stat().st_size < RECORDING.stat().st_size / 2
    assert everything(restored) == everything(RECORDING)
