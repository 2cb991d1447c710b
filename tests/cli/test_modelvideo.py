
import numpy as np
import pytest

from tools import ffmpeg, ffprobe, refusal, side_data

SIZE = "160x96"
ROOM = f"testsrc2=size={SIZE}:rate=10,trim=end_frame=1,loop=-1:1,setpts=N/10/TB"
WALKER = f"{ROOM}[room];color=white:16x30:10[box];[room][box]overlay=6*n:40"
STUDIO = "studiosrc=views=2:size=120x120:rate=10:color=1:backdrop=1:{}[depth][out0];[depth]nullsink"
FINE = ["-background_ratio", 10]


def source(graph, frames=12):
    return ["-f", "lavfi", "-i", graph, "-frames:v", frames, "-pix_fmt", "yuv420p"]


def samples(*arguments):
    return np.frombuffer(ffmpeg(*arguments, "-fps_mode", "passthrough", "-f", "rawvideo", "-").stdout, np.uint8)


def encode(movie, clip, *options):
    return ffmpeg(*clip, "-c:v", "modelvideo", *options, movie).stderr


def error(movie, clip):
    return np.mean((samples("-i", movie).astype(float) - samples(*clip)) ** 2)


def packets(movie):
    return ffprobe("-show_entries", "packet=flags,size,pos", movie)["packets"]


def key_frames(movie):
    return [index for index, packet in enumerate(packets(movie)) if "K" in packet["flags"]]


@pytest.fixture(scope="module")
def walker(tmp_path_factory):
    movie = tmp_path_factory.mktemp("modelvideo") / "walker.mkv"
    assert "fixed cameras" not in encode(movie, source(WALKER), *FINE, "-g", 8)
    return movie


def test_points_follow_what_changes(walker, tmp_path):
    messages = encode(tmp_path / "bare.mkv", source(WALKER), *FINE, "-g", 8, "-points", 0)
    assert "-points 0 leaves that change out" in messages
    assert error(walker, source(WALKER)) < error(tmp_path / "bare.mkv", source(WALKER)) / 4


def test_a_still_scene_costs_a_few_bytes_a_frame(tmp_path):
    encode(tmp_path / "still.mkv", source(ROOM))
    assert max(int(packet["size"]) for packet in packets(tmp_path / "still.mkv")[1:]) <= 10


@pytest.mark.parametrize("container", ["mp4", "mov", "nut", "avi"])
def test_containers(walker, tmp_path, container):
    ffmpeg("-i", walker, "-c", "copy", tmp_path / f"copy.{container}")
    assert np.array_equal(samples("-i", tmp_path / f"copy.{container}"), samples("-i", walker))


def test_seeking_gives_the_same_pixels(walker):
    assert key_frames(walker) == [0, 8]
    frames = samples("-i", walker).reshape(12, -1)
    for index in (0, 7, 8, 11):
        assert np.array_equal(samples("-ss", index / 10, "-i", walker, "-frames:v", 1), frames[index])


def test_damage_is_reported_and_ends_at_the_next_key_frame(walker, tmp_path):
    data = bytearray(walker.read_bytes())
    data[int(packets(walker)[3]["pos"]) + 12] ^= 0x55
    (tmp_path / "damaged.mkv").write_bytes(data)
    done = ffmpeg("-i", tmp_path / "damaged.mkv", "-fps_mode", "passthrough", "-f", "rawvideo", "-", check=False)
    assert "checksum" in done.stderr
    assert done.stdout == samples("-i", walker).reshape(12, -1)[[0, 1, 2, 8, 9, 10, 11]].tobytes()


@pytest.mark.parametrize("size", ["1x1", "1x99", "17x13"])
def test_odd_sizes(tmp_path, size):
    clip = source(f"{WALKER},scale={size}", 3)
    encode(tmp_path / "odd.nut", clip, "-background_ratio", 1)
    assert error(tmp_path / "odd.nut", clip) < 30


@pytest.mark.parametrize("change", ["negate=enable='gte(n,5)'", "lutyuv=y=val*0.6:enable='gte(n,5)'"])
def test_a_cut_or_a_change_of_light_starts_a_key_frame(tmp_path, change):
    clip = source(f"{WALKER},{change}")
    messages = encode(tmp_path / "cut.mkv", clip, *FINE)
    assert "frame 5: most of a view has changed" in messages and "suits fixed cameras" in messages
    assert key_frames(tmp_path / "cut.mkv") == [0, 5]
    assert error(tmp_path / "cut.mkv", clip) < 30


@pytest.mark.parametrize("points", [0, 400])
def test_a_moving_camera_is_followed_with_a_warning(tmp_path, points):
    clip = source(f"{ROOM},scroll=horizontal=0.02")
    assert "suits fixed cameras" in encode(tmp_path / "pan.mkv", clip, *FINE, "-points", points)
    frames = samples(*clip).reshape(12, -1).astype(float)
    assert error(tmp_path / "pan.mkv", clip) < np.mean((frames - np.median(frames, axis=0)) ** 2) / 2


@pytest.mark.parametrize("texture, share", [("vertex", 0.6), ("atlas", 0.4)])
def test_the_model_alone_shows_the_actors(tmp_path, texture, share):
    clip = source(STUDIO.format("actors=2"), 8)
    untracked = source(STUDIO.format("actors=2:proxy=none"), 8)
    encode(tmp_path / "model.mkv", clip, *FINE, "-points", 0, "-texture", texture)
    encode(tmp_path / "none.mkv", untracked, *FINE, "-points", 0)
    assert error(tmp_path / "model.mkv", clip) < share * error(tmp_path / "none.mkv", clip)


def test_side_data_survives_and_bytes_do_not_depend_on_the_cpu(tmp_path):
    clip = source(STUDIO.format("actors=1"), 4)
    encode(tmp_path / "fast.nut", clip, "-threads", 3, "-fflags", "+bitexact")
    ffmpeg(*clip, "-c:v", "modelvideo", "-threads", 1, "-fflags", "+bitexact", tmp_path / "serial.nut")
    assert (tmp_path / "fast.nut").read_bytes() == (tmp_path / "serial.nut").read_bytes()
    assert np.array_equal(samples("-cpuflags", 0, "-threads", 1, "-i", tmp_path / "fast.nut"),
                          samples("-threads", 3, "-i", tmp_path / "fast.nut"))
    for kind in ("Camera rig", "Proxy pose"):
        assert all(side_data(tmp_path / "fast.nut", kind))


def test_a_lost_track_gets_a_residual_and_a_warning(tmp_path):
    graph = STUDIO.format("actors=1").replace("[out0]", "[color]").replace("views=2", "views=1")
    clip = source(graph + ";[color]sidedata=delete:enable='gte(n,4)'[out0]", 8)
    assert "frame 4: the model does not match" in encode(tmp_path / "lost.mkv", clip, *FINE, "-points", 0)
    sizes = [int(packet["size"]) for packet in packets(tmp_path / "lost.mkv")]
    assert min(sizes[4:]) > 3 * max(sizes[1:4])


def test_refusals(tmp_path):
    depth = ["-f", "lavfi", "-i", "studiosrc=views=1:size=64x64", "-frames:v", 1]
    assert "use -c:v proxydepth" in refusal(*depth, "-c:v", "modelvideo", tmp_path / "depth.mkv")
    assert "-points" in refusal(*source(ROOM), "-c:v", "modelvideo", "-b:v", "100k", tmp_path / "rate.mkv")
