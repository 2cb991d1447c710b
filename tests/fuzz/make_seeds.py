"""Writes the fuzzers' first inputs into FOLDER/decoders and FOLDER/parsers."""
import sys
import zlib
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "cli"))
from tools import DATA, ROOT, ffmpeg, ffprobe  # noqa: E402

CODECS = ["proxydepth", "spiht4d", "modelvideo"]


def read_varint(data, at):
    end = next(index for index in range(at, len(data)) if data[index] < 128) + 1
    return sum((byte & 127) << 7 * place for place, byte in enumerate(data[at:end])), end


def chunks_of(movie):
    """Each chunk without its checksum, and a zero after each packet."""
    data, at = ffmpeg("-i", movie, "-map", "0:v", "-c", "copy", "-f", "data", "-").stdout, 0
    for packet in ffprobe("-show_packets", movie)["packets"]:
        end = at + int(packet["size"])
        while at < end:
            size, start = read_varint(data, at + 1)
            yield data[at:start + size]
            at = start + size + 4
        yield b"\0"


def main(folder):
    for name in ("decoders", "parsers"):
        (folder / name).mkdir(parents=True, exist_ok=True)
    for movie in (ROOT / "tests/conformance").glob("*.mkv"):
        codec = CODECS.index(ffprobe("-show_streams", movie)["streams"][0]["codec_name"])
        chunks = list(chunks_of(movie))
        (folder / "decoders" / movie.stem).write_bytes(bytes([codec]) + b"".join(chunks))
        for rig in [chunk for chunk in chunks if chunk[0] == 1][:1]:
            deflated = rig[read_varint(rig, read_varint(rig, 1)[1])[1]:]
            (folder / "parsers" / movie.stem).write_bytes(b"\3" + zlib.decompress(deflated, -15))
    for parser, pattern in enumerate(["*/capture.json", "calibration/**/*.*", "motion/*.bvh"]):
        for index, path in enumerate(DATA.glob(pattern)):
            (folder / "parsers" / f"{parser}-{index}").write_bytes(bytes([parser]) + path.read_bytes()[:12000])


main(Path(sys.argv[1]))
