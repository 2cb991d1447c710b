"""Containers, seeking, pipes and damage."""
import signal
import subprocess
import time

import numpy as np
import pytest
from captures import rigs
from depth_movies import encode, packets, scene, three_views
from tools import BIN, ffmpeg, raw_input, read_frames, refusal

CONTAINERS = ["mkv", "mp4", "mov", "nut", "avi"]


@pytest.mark.parametrize("container", CONTAINERS)
def test_beside_colour_and_sound_through_copy_and_transcode(tmp_path, container):
    capture, _ = three_views(tmp_path)
    movie, copy, again = tmp_path / f"a.{container}", tmp_path / "copy.mkv", tmp_path / f"again.{container}"
    ffmpeg("-i", capture, "-f", "lavfi", "-i", "testsrc=d=0.2:r=30:s=64x48", "-f", "lavfi", "-i", "sine=d=0.2",
           "-map", "0:v:0", "-map", 1, "-map", 2, "-c:v:0", "proxydepth", "-c:v:1", "libx264", "-bf:v:1", 0,
           "-c:a", "pcm_s16le", movie)
    ffmpeg("-i", movie, "-map", 0, "-c", "copy", copy)
    ffmpeg("-i", copy, "-map", "0:v:0", "-c:v", "proxydepth", "-preset", "fast", "-fps_mode", "passthrough",
           "-enc_time_base", "1/30", again)
    for each in (movie, copy, again):
        assert np.array_equal(read_frames("-i", each, "-map", "0:v:0"), read_frames("-i", capture))
        assert rigs(each) == rigs(capture)


@pytest.mark.parametrize("container", CONTAINERS)
def test_seeking_gives_the_same_pixels(tmp_path, container):
    movie = encode(tmp_path, scene(), "-g", 5, "-max_error", 3, name=f"out.{container}")
    whole = read_frames("-i", movie)
    for frame in (0, 4, 5, 8, 11):
        assert np.array_equal(read_frames("-ss", max(frame - 0.1, 0) / 30, "-i", movie), whole[frame:]), frame


@pytest.mark.parametrize("options", [("-f", "matroska"), ("-f", "nut"),
                                     ("-f", "mp4", "-movflags", "frag_keyframe+empty_moov")])
def test_pipes(tmp_path, options):
    coded = ffmpeg(*raw_input(tmp_path / "in.raw", scene()), "-c:v", "proxydepth", *options, "-").stdout
    assert np.array_equal(read_frames("-i", "-", stdin=coded), scene())


@pytest.mark.parametrize("container", ["mkv", "nut"])
def test_a_cut_file_gives_every_complete_frame(tmp_path, container):
    movie = encode(tmp_path, scene(), "-g", 5, name=f"out.{container}")
    data = movie.read_bytes()
    for whole in (1, 5, 11):
        packet = packets(movie)[whole]
        (tmp_path / "cut").write_bytes(data[:int(packet["pos"]) + int(packet["size"]) // 2])
        assert np.array_equal(read_frames("-i", tmp_path / "cut"), scene()[:whole])


def test_a_killed_writer_leaves_its_frames(tmp_path):
    frames, movie = scene(40), tmp_path / "out.nut"
    command = [BIN / "ffmpeg", "-v", "error", "-probesize", "32", "-f", "rawvideo", "-pix_fmt", "gray16le",
               "-s", "64x48", "-i", "-", "-c:v", "proxydepth", "-flush_packets", "1", movie]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as writer:
        writer.stdin.write(frames.tobytes())
        writer.stdin.flush()
        deadline = time.monotonic() + 120
        while not (movie.exists() and movie.stat().st_size > 30000) and time.monotonic() < deadline:
            time.sleep(0.05)
        writer.send_signal(signal.SIGKILL)
    decoded = read_frames("-i", movie)
    assert len(decoded) >= 5 and np.array_equal(decoded, frames[:len(decoded)])


def test_a_full_disk_is_an_error(tmp_path):
    source = raw_input(tmp_path / "in.raw", scene())
    assert "No space left" in refusal(*source, "-c:v", "proxydepth", "-f", "matroska", "/dev/full")


@pytest.mark.parametrize("damaged", [0, 2, 5])
def test_damage_is_reported_and_ends_at_the_next_key_frame(tmp_path, damaged):
    movie = encode(tmp_path, scene(), "-g", 5)
    packet, data = packets(movie)[damaged], bytearray(movie.read_bytes())
    data[int(packet["pos"]) + int(packet["size"]) // 2] ^= 0x10
    movie.write_bytes(data)
    assert "damaged" in refusal("-xerror", "-i", movie, "-f", "null", "-")
    kept = [frame for frame in range(12) if frame < damaged or frame // 5 != damaged // 5]
    assert np.array_equal(read_frames("-i", movie), scene()[kept])
