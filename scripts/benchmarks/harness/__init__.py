"""What a benchmark suite needs. A suite is scripts/benchmarks/<name>.py: a docstring, and `run(bench: Bench)`."""
from .bench import Bench, Skipped
from .page import Page, Series, Target
from .process import Argument, Failed, Usage, measure
from .statistics import geometric_mean, interpolate

__all__ = ["Argument", "Bench", "Failed", "Page", "Series", "Skipped", "Target", "Usage", "geometric_mean",
           "interpolate", "measure"]
