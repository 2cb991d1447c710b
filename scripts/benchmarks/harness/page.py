"""The Markdown page of one suite, with its tables and plots."""
import inspect
import io
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Iterable, Mapping, Sequence

Cell = str | int | float
Series = Mapping[str, Sequence[tuple[float, float]]]  # by label, the (x, y) points of a curve

MARKERS = "os^Dv<>PX*hp"


@dataclass(frozen=True)
class Target:
    what: str
    goal: float
    measured: float  # NaN if it could not be measured
    unit: str = ""
    at_most: bool = False  # otherwise the goal is a minimum

    @property
    def verdict(self) -> str:
        if math.isnan(self.measured):
            return "**not measured**"
        return "met" if (self.measured <= self.goal if self.at_most else self.measured >= self.goal) else "**missed**"


def cell_text(cell: Cell, digits: int = 2) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, int):
        return f"{cell:,}"
    return "-" if math.isnan(cell) else f"{cell:,.{digits}f}"


class Page:
    def __init__(self, suite: str) -> None:
        self._suite = suite
        self._blocks: list[str] = []
        self._pictures: dict[str, bytes] = {}

    def heading(self, title: str) -> None:
        self._blocks.append(f"## {title}")

    def text(self, markdown: str) -> None:
        """A paragraph or list. The indentation of a triple-quoted string is removed."""
        self._blocks.append(inspect.cleandoc(markdown))

    def table(self, header: Sequence[str], rows: Iterable[Sequence[Cell]], digits: int = 2) -> None:
        """Floats get that many decimals, and NaN shows as a dash. Columns of numbers are set to the right."""
        body = list(rows)
        rule = ["---" if all(isinstance(row[column], str) for row in body) else "--:" for column in range(len(header))]
        lines = [header, rule, *([cell_text(cell, digits) for cell in row] for row in body)]
        self._blocks.append("\n".join(f"| {' | '.join(line)} |" for line in lines))

    def targets(self, targets: Iterable[Target], digits: int = 2) -> None:
        self.table(["quantity", "target", "measured", "result"],
                   [[target.what, f"at {'most' if target.at_most else 'least'} {target.goal:g} {target.unit}".strip(),
                     f"{cell_text(target.measured, digits)} {target.unit}".strip(), target.verdict]
                    for target in targets])

    def plot(self, name: str, panels: Mapping[str, Series], x_label: str, y_label: str, log_x: bool = False,
             log_y: bool = False) -> None:
        """Curves in panels side by side, each under its title. A label looks the same in every panel."""
        from matplotlib.figure import Figure
        figure = Figure(figsize=(2.8 + 4.2 * len(panels), 4.2), layout="constrained")
        labels = list(dict.fromkeys(label for series in panels.values() for label in series))
        lines = {}
        for axes, (title, series) in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels.items()):
            for label, points in series.items():
                style = labels.index(label)
                lines[label], = axes.plot([x for x, _ in points], [y for _, y in points], color=f"C{style % 10}",
                                          marker=MARKERS[style % len(MARKERS)] if len(points) < 30 else None)
            axes.set(title=title, xlabel=x_label, ylabel=y_label)
            axes.grid(alpha=0.3)
            for axis, set_scale, wanted in ((axes.xaxis, axes.set_xscale, log_x), (axes.yaxis, axes.set_yscale, log_y)):
                if wanted:
                    set_scale("log")
                    label_plainly(axis)
        figure.legend(lines.values(), lines.keys(), loc="center right", frameon=False, fontsize="small")
        figure.get_layout_engine().set(rect=(0, 0, 1 - 2.4 / figure.get_figwidth(), 1))
        self.figure(name, figure, f"{y_label} against {x_label}")

    def figure(self, name: str, figure: Any, description: str) -> None:
        """Any matplotlib figure, as <suite>-<name>.png."""
        from PIL import Image
        drawn, packed = io.BytesIO(), io.BytesIO()
        figure.savefig(drawn, format="png", dpi=90)
        Image.open(drawn).convert("RGB").quantize(128, Image.MAXCOVERAGE, dither=0).save(packed, "png", optimize=True)
        file = f"{self._suite}-{name}.png"
        self._pictures[file] = packed.getvalue()
        self._blocks.append(f"![{description}]({file})")

    def write(self, folder: Path, opening: str) -> Path:
        folder.mkdir(parents=True, exist_ok=True)
        for stale in folder.glob(f"{self._suite}-*.png"):
            stale.unlink()
        for file, picture in self._pictures.items():
            (folder / file).write_bytes(picture)
        path = folder / f"{self._suite}.md"
        path.write_text("\n\n".join([opening, *self._blocks]) + "\n", encoding="utf-8")
        return path


def label_plainly(axis: Any) -> None:
    """Ticks of a logarithmic axis as 0.2, 0.5, 1, not as powers of ten."""
    from matplotlib import ticker
    low, high = axis.get_view_interval()
    steps = (1,) if high > 1000 * low else (1, 2, 5) if high > 10 * low else (1, 1.5, 2, 3, 5, 7)
    axis.set_major_locator(ticker.LogLocator(subs=steps))
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(ticker.NullFormatter())
