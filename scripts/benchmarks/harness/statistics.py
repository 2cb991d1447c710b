"""Summaries of measurements."""
import math
from typing import Iterable


def geometric_mean(values: Iterable[float]) -> float:
    logarithms = [math.log(value) for value in values]
    return math.exp(sum(logarithms) / len(logarithms))


def interpolate(points: Iterable[tuple[float, float]], x: float, log_x: bool = False) -> float:
    """The y of a measured curve at x. NaN outside the curve: a benchmark does not extrapolate."""
    def scale(value: float) -> float:
        return math.log(value) if log_x else value

    ordered = sorted(points)
    for (x0, y0), (x1, y1) in zip(ordered, ordered[1:]):
        if x0 <= x <= x1 and x0 < x1:
            return y0 + (y1 - y0) * (scale(x) - scale(x0)) / (scale(x1) - scale(x0))
    return math.nan
