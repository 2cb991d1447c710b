"""Stored streams decode to the same frames in every release, with SIMD and without."""
import sys

import pytest
from tools import ROOT

sys.path.append(str(ROOT / "tests/conformance"))
from streams import FOLDER, checksums, recipes  # noqa: E402


@pytest.mark.parametrize("options", [(), ("-cpuflags", 0, "-threads", 1)])
@pytest.mark.parametrize("name", recipes())
def test_a_stored_stream_decodes_as_it_always_did(name, options):
    assert checksums(name, *options) == (FOLDER / f"{name}.sums").read_text()
