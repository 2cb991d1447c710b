"""Writes the fuzzers' first inputs: FOLDER/<target>/ for the text formats, and tiny movies into FOLDER/movies/."""
import json
import sys
from pathlib import Path

sys.path += [str(Path(__file__).resolve().parents[1] / folder) for folder in ("cli", "conformance")]
from captures import bumpy_sheet  # noqa: E402
from streams import make_stream, recipes  # noqa: E402
from text_seeds import SEEDS  # noqa: E402
from tools import DATA  # noqa: E402


def shortened(path):
    """A whole file of the same format, but with few cameras or frames: small inputs run faster."""
    def trim(value):
        if isinstance(value, dict):
            return {key: trim(each) for key, each in value.items()}
        return [trim(each) for each in value[:2]] if isinstance(value, list) and value and isinstance(
            value[0], dict) else value

    text = path.read_text("utf-8-sig", "replace")
    if path.suffix == ".json":
        return json.dumps(trim(json.loads(text)))
    if path.suffix == ".bvh":
        skeleton, frames = text.split("Frame Time:")
        return f"{skeleton.split('Frames:')[0]}Frames: 2\nFrame Time:" + "\n".join(frames.splitlines()[:3])
    return text if len(text) < 12000 else "\n".join(line[:200] for line in text.splitlines()[:10])


def main(folder):
    for name in ("movies", *SEEDS):
        (folder / name).mkdir(parents=True, exist_ok=True)
    for name, recipe in recipes(size=(24, 20), atlas=64, many_views=3, frames=3).items():
        make_stream(recipe, folder / "movies" / f"{name}.mkv")
    for target, seeds in SEEDS.items():
        for name, text in seeds.items():
            (folder / target / name).write_text(text)
    bumpy_sheet(folder / "motion", [(0, 0, 2), (0.1, 0, 2)])
    for target, pattern in (("manifest", "*/capture.json"), ("calibration", "calibration/*/*"), ("motion", "*/*.bvh")):
        for path in DATA.glob(pattern):
            (folder / target / f"{path.parent.name}-{path.name}").write_text(shortened(path))
    for pair in ("colmap/*", "easymocap/*"):
        if files := [shortened(path) for path in sorted(DATA.glob(f"calibration/{pair}"))]:
            (folder / "calibration" / f"{pair[:-2]}-pair").write_text("\0".join(files))


main(Path(sys.argv[1]))
