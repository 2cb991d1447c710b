"""The installation, the packages, and the examples that use them. All of it stays in temporary folders."""
import importlib.util
import os
import shlex
import subprocess
import sys

import numpy as np
import pytest
from captures import numbers, rigs
from tools import BIN, ROOT, ffmpeg, raw_input, read_frames, side_data

PROGRAMS = ["dm-ffmpeg", "dm-ffplay", "dm-ffprobe"]


def output(*command, **environment):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=600,
                          env={**os.environ, **{name: str(value) for name, value in environment.items()}})
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install(prefix, links):
    """As `cmake --install`, but it leaves the build's install_manifest.txt alone."""
    output("cmake", f"-DCMAKE_INSTALL_PREFIX={prefix}", "-DCMAKE_INSTALL_COMPONENT=Unspecified",
           "-P", BIN.parent / "cmake_install.cmake", DEPTHMOVIE_LINKS=links)


def compile_against(prefix, source, program, *libraries):
    flags = output("pkg-config", "--cflags", "--libs", *libraries, PKG_CONFIG_PATH=prefix / "lib/pkgconfig")
    output("cc", "-Wall", "-Wextra", "-Werror", source, "-o", program, *shlex.split(flags))
    return program


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    install(folder / "own prefix", folder / "links")
    return folder / "own prefix"


@pytest.fixture
def on_path(prefix, monkeypatch):
    monkeypatch.setenv("PATH", f"{prefix.parent / 'links'}:{os.environ['PATH']}")


def test_only_the_dm_names_reach_the_path(prefix, on_path):
    assert sorted(os.listdir(prefix.parent / "links")) == PROGRAMS
    for program in PROGRAMS:
        assert "proxydepth" in output(program, "-decoders")


def test_installing_again_changes_nothing(prefix):
    members = output("ar", "t", prefix / "lib/libavfilter.a")
    install(prefix, prefix.parent / "links")
    assert output("ar", "t", prefix / "lib/libavfilter.a") == members


def test_a_file_in_the_way_of_a_link_is_kept(tmp_path):
    (tmp_path / "dm-ffmpeg").write_text("mine")
    with pytest.raises(AssertionError, match="DEPTHMOVIE_LINKS"):
        output("cmake", "-DCMAKE_INSTALL_PREFIX=/opt/depthmovie", "-P", ROOT / "cmake/install_links.cmake",
               DEPTHMOVIE_LINKS=tmp_path)
    assert (tmp_path / "dm-ffmpeg").read_text() == "mine"


def test_the_c_example_reads_depth_cameras_and_joints(prefix, tmp_path):
    program = compile_against(prefix, prefix / "share/depthmovie/examples/read_depth.c", tmp_path / "read_depth",
                              "libavformat", "libavcodec")
    movie = tmp_path / "studio.mkv"
    ffmpeg("-filter_complex", "studiosrc=views=2:size=64x48:duration=0.1:scenery=room", "-c:v", "proxydepth", movie)
    lines = [line.split() for line in output(program, movie).splitlines()]
    views = [line for line in lines if line[0] == "view"]
    assert [int(view[3]) for view in views] == list(read_frames("-i", movie)[:, 24, [32, 96]].flat)
    rig = rigs(movie)[-1]
    assert np.allclose(np.array(views[-1][7:8] + views[-1][9:], float),
                       [numbers(rig, "view1_K")[0], *numbers(rig, "view1_t")], atol=1e-4)
    pose = side_data(movie, "Proxy pose")[-1]
    joints = {line[1]: np.array(line[3:], float) for line in lines if line[0] == "joint"}
    assert len(joints) == 18 and any(angles.any() for angles in joints.values())
    for joint in range(18):
        assert np.allclose(joints[pose[f"actor0_joint{joint}_name"]], numbers(pose, f"actor0_joint{joint}_angles"),
                           atol=0.011)
    ffmpeg("-i", movie, "-f", "depthmovie", tmp_path / "folder/capture.json")
    from_manifest = [line.split() for line in output(program, tmp_path / "folder/capture.json").splitlines()]
    assert [line[:4] for line in from_manifest if line[0] == "view"] == [view[:4] for view in views]


@pytest.mark.parametrize("library, found", [
    ("avcodec", 'avcodec_find_encoder_by_name("modelvideo") && av_bsf_get_by_name("spiht4d_rate")'),
    ("avfilter", 'avfilter_get_by_name("freeview") && avfilter_get_by_name("scale")')])
def test_a_library_links_alone_and_lists_the_components(prefix, tmp_path, library, found):
    source = tmp_path / "find.c"
    source.write_text(f"#include <libavcodec/bsf.h>\n#include <lib{library}/{library}.h>\n"
                      f"int main(void) {{ return !({found}); }}\n")
    output(compile_against(prefix, source, tmp_path / "find", f"lib{library}"))


def test_the_python_example(on_path, tmp_path):
    path = ROOT / "examples/numpy_pipe.py"
    assert "30 frames came back exactly" in output(sys.executable, path, tmp_path / "ramp.mkv")
    specification = importlib.util.spec_from_file_location("numpy_pipe", path)
    example = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(example)
    frames = np.random.default_rng(0).integers(0, 4096, (3, 10, 14), np.uint16)
    ffmpeg(*raw_input(tmp_path / "in.raw", frames, "gray12be"), "-c:v", "proxydepth", tmp_path / "12.mkv")
    assert np.array_equal(list(example.read_depth(tmp_path / "12.mkv")), frames)
    with pytest.raises(FileExistsError):
        example.write_depth(tmp_path / "12.mkv", frames)
    with pytest.raises(TypeError):
        example.write_depth(tmp_path / "float.mkv", frames / 1000)


def test_the_deb_and_the_tarball(tmp_path):
    # The same tarball in zstd, because gzip would take longer than all the rest.
    output("cpack", "--config", BIN.parent / "CPackConfig.cmake", "-G", "DEB;TZST", "-B", tmp_path)
    (deb,), (tarball,) = tmp_path.glob("*.deb"), tmp_path.glob("*.tar.zst")
    depends = output("dpkg-deb", "--field", deb, "Depends")
    assert all(name in depends for name in ("libc6", "libx264", "libassimp", "libhwy", "libsdl2"))
    assert "libav" not in depends
    root = tmp_path / "root"
    output("dpkg-deb", "--extract", deb, root)
    outside = [path for path in root.rglob("*") if not path.is_dir() and root / "opt/depthmovie" not in path.parents]
    assert {str(path.relative_to(root)): os.readlink(path) for path in outside} == {
        f"usr/bin/{name}": f"/opt/depthmovie/bin/{name}" for name in PROGRAMS}
    output("cmake", "-E", "chdir", tmp_path, "cmake", "-E", "tar", "xf", tarball)
    for unpacked in (root / "opt/depthmovie", tmp_path / tarball.name.removesuffix(".tar.zst")):
        assert "proxydepth" in output(unpacked / "bin/dm-ffmpeg", "-encoders")
        assert {"h264dec.o", "decoder_glue.c.o"} <= set(output("ar", "t", unpacked / "lib/libavcodec.a").split())
        assert (unpacked / "include/depthmovie/side_data.h").is_file()
