"""scripts/batch, on local cores and through an ssh server that lives in a temporary folder."""
import os
import shlex
import socket
import subprocess

import numpy as np
import pytest
from captures import CAMERA, manifest, noise, save_images
from loopback import free_port, wait_until_open
from tools import BIN, ROOT, ffmpeg, ffprobe, raw_input, read_frames

LOSSY = ["--max-error", 3, "--gop", 4, "--chunk", 7]


def batch(folder, *options, programs=BIN, destination="out"):
    done = subprocess.run([ROOT / "scripts/batch", folder / "in", folder / destination, *map(str, options)],
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                          timeout=300, env={**os.environ, "DEPTHMOVIE_BIN": str(programs), "HOME": str(folder)})
    return done.returncode, done.stdout


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def decoded(movie):
    frames = ffprobe("-select_streams", "v:0", "-show_frames", movie)["frames"]
    return (read_frames("-i", movie, "-map", "0:v:0").tobytes(),
            [(frame["pts_time"], frame["key_frame"], frame.get("side_data_list")) for frame in frames])


def one_run(source, folder):
    ffmpeg("-i", source, "-map", "0:v:0", "-fps_mode", "passthrough", "-enc_time_base", "demux", "-c:v", "proxydepth",
           "-max_error", 3, "-g", 4, folder / "one.mkv")
    return decoded(folder / "one.mkv")


def studio(folder):
    (folder / "in").mkdir(exist_ok=True)
    ffmpeg("-filter_complex", "studiosrc=views=2:size=96x80:duration=0.7:noise=tof", "-c:v", "proxydepth", "-g", 5,
           folder / "in/studio.mkv")
    return folder / "in/studio.mkv"


def small_video(folder, name="a.nut", seed=0):
    (folder / "in").mkdir(exist_ok=True)
    ffmpeg(*raw_input(folder / "raw", noise(3, seed)), "-c:v", "rawvideo", folder / "in" / name)


def wrapped_ffmpeg(folder, script):
    """A folder of programs whose ffmpeg runs that shell script first, with the real one in $real."""
    (folder / "bin").mkdir()
    (folder / "bin/ffprobe").symlink_to(BIN / "ffprobe")
    (folder / "bin/ffmpeg").write_text(f'#!/bin/bash\nreal={shlex.quote(str(BIN / "ffmpeg"))}\n{script}\n'
                                       'exec "$real" "$@"\n')
    (folder / "bin/ffmpeg").chmod(0o755)
    return folder / "bin"


@pytest.fixture
def ssh_options(tmp_path):
    """Dropbear, with an account file of its own: neither it nor the client reads any real ssh set-up."""
    home, port = tmp_path / "home", free_port(socket.SOCK_STREAM)
    (home / ".ssh").mkdir(parents=True, mode=0o700)
    home.chmod(0o700)
    subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", home / "key"], check=True)
    (home / "key.pub").rename(home / ".ssh/authorized_keys").chmod(0o600)
    made = subprocess.run(["dropbearkey", "-t", "ed25519", "-f", home / "host"], check=True, capture_output=True)
    host_key = next(line for line in made.stdout.decode().splitlines() if line.startswith("ssh-ed25519"))
    (home / "known").write_text(f"[127.0.0.1]:{port} {host_key}\n")
    (home / "passwd").write_text(f"worker:*:{os.getuid()}:{os.getgid()}::{home}:/bin/sh\n")
    (home / "group").write_text(f"worker:x:{os.getgid()}:\n")
    (home / "config").write_text(f"Host far\nHostName 127.0.0.1\nPort {port}\nUser worker\nIdentityFile {home}/key\n"
                                 f"UserKnownHostsFile {home}/known\nGlobalKnownHostsFile /dev/null\nBatchMode yes\n"
                                 "IdentitiesOnly yes\nIdentityAgent none\nKexAlgorithms curve25519-sha256\n")
    accounts = {"LD_PRELOAD": "libnss_wrapper.so", "NSS_WRAPPER_PASSWD": home / "passwd",
                "NSS_WRAPPER_GROUP": home / "group"}
    with subprocess.Popen(["/usr/sbin/dropbear", "-F", "-E", "-s", "-j", "-k", "-r", home / "host", "-P", home / "pid",
                           "-p", f"127.0.0.1:{port}"], env=accounts) as server:
        try:
            wait_until_open(server, "tcp", port)
            yield ["--ssh", f"ssh -F {home}/config", "--sshlogin", "1/far"]
        finally:
            server.terminate()


def test_a_tree_in_chunks_decodes_as_single_runs(tmp_path):
    take = tmp_path / "in/day 1/it's {take} $2"
    save_images(take / "d", noise(11, top=3000), [*range(8), 10, 11, 13])  # a gap between two chunks
    save_images(take / "m", noise(11, top=256), [*range(8), 10, 11, 13])
    capture = manifest(take, [{"depth": "d/%d.png", "mask": "m/%d.png", "camera": CAMERA}])
    movie = studio(tmp_path)
    ffmpeg("-f", "lavfi", "-i", "testsrc=d=0.1:s=32x32", tmp_path / "in/colour.mp4")
    before = contents(tmp_path / "in")
    code, log = batch(tmp_path, *LOSSY, "-j", 2)
    assert code == 0 and "2 converted, 0 done before, 1 without that stream, 0 failed" in log, log
    assert "[encode 5/5]" in log and "left only in the source: mask" in log
    for source in (capture, movie):
        result = (tmp_path / "out" / source.relative_to(tmp_path / "in")).with_suffix(".mkv")
        assert decoded(result) == one_run(source, tmp_path)
    assert contents(tmp_path / "in") == before and not list((tmp_path / "out/.batch").rglob("*.mkv"))
    assert batch(tmp_path, *LOSSY) == (0, "0 converted, 2 done before, 1 without that stream, 0 failed\n")
    assert "was started with --max-error 3" in batch(tmp_path)[1]


def test_a_remote_worker_is_killed_half_way_and_the_run_resumes(tmp_path, ssh_options):
    source = studio(tmp_path)
    programs = wrapped_ffmpeg(tmp_path, f'''
        [[ $SSH_CONNECTION ]] || exit 9
        if [[ $* == *start_pts=267:*proxydepth* ]] && mkdir {tmp_path}/killed 2>/dev/null; then
            "$real" "${{@:1:$#-1}}" -frames:v 4 "${{@: -1}}"
            kill -KILL $PPID
            exit
        fi''')
    code, log = batch(tmp_path, *LOSSY, *ssh_options, "--tries", 1, programs=programs)
    assert code == 1 and "not converted: studio.mkv" in log and (tmp_path / "killed").exists(), log
    assert not (tmp_path / "out/studio.mkv").exists() and list((tmp_path / "out").rglob("*.part"))
    code, log = batch(tmp_path, *LOSSY, *ssh_options, programs=programs)
    assert code == 0 and "[encode 1/1] studio.mkv chunk 2 of 3" in log and "[scan" not in log, log
    assert decoded(tmp_path / "out/studio.mkv") == one_run(source, tmp_path)


def test_a_result_beyond_the_bound_is_not_kept(tmp_path):
    small_video(tmp_path)
    programs = wrapped_ffmpeg(tmp_path, '[[ $* != *proxydepth* ]] || set -- "${@:1:$#-1}" -max_error 900 "${@: -1}"')
    code, log = batch(tmp_path, "--tries", 1, programs=programs)
    assert code == 1 and "a.nut FAILED" in log and "depthcompare" in log, log
    assert not list((tmp_path / "out").rglob("*.mkv"))


def test_a_damaged_capture_fails_alone_and_no_file_is_replaced(tmp_path):
    small_video(tmp_path)
    save_images(tmp_path / "in/bad/d", noise(3))
    manifest(tmp_path / "in/bad", [{"depth": "d/%d.png"}])
    os.truncate(tmp_path / "in/bad/d/1.png", 100)
    code, log = batch(tmp_path, "--tries", 1)
    assert code == 1 and "1.png" in log and "1 converted" in log and "not converted: bad/capture.json" in log, log
    save_images(tmp_path / "in/bad/d", noise(3))
    small_video(tmp_path, seed=1)
    code, log = batch(tmp_path, "--tries", 1)
    assert code == 1 and "a.mkv exists with other content" in log, log
    for result in ("a.mkv", "bad/capture.mkv"):
        assert np.array_equal(read_frames("-i", tmp_path / "out" / result), noise(3))


def test_folders_and_names_that_would_collide_are_refused(tmp_path):
    small_video(tmp_path)
    for destination in ("in", "in/out", "."):
        assert "inside one another" in batch(tmp_path, destination=destination)[1]
    (tmp_path / "in/a.avi").touch()
    assert "the same result" in batch(tmp_path)[1]
    assert not (tmp_path / "out").exists()
