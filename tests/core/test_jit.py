"""The cache of compiled kernels, in processes of its own."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent.parent
CODE = """
import numpy as np
from core.search.front import _pick_greedily, spread
print(spread(np.array([[-2.0, 1, 1], [-1, 0, 1]]), [0, 1], 2), sum(_pick_greedily.stats.cache_hits.values()))
"""


def picks_and_cache_hits(folder):
    environment = os.environ | {"HEADRACE_CACHE": str(folder)}
    return subprocess.check_output([sys.executable, "-c", CODE], cwd=ROOT, env=environment, text=True).strip()


def test_a_later_start_loads_and_a_broken_cache_is_rebuilt(tmp_path):
    folder = tmp_path / "缓存"
    assert [picks_and_cache_hits(folder) for _ in range(2)] == ["[0, 1] 0", "[0, 1] 1"]
    for path in folder.rglob("*.nb?"):
        path.write_bytes(path.read_bytes()[:100])
    assert [picks_and_cache_hits(folder) for _ in range(2)] == ["[0, 1] 0", "[0, 1] 1"]


def test_a_cache_that_cannot_be_written_costs_only_time(tmp_path):
    (tmp_path / "a file").touch()
    assert picks_and_cache_hits(tmp_path / "a file" / "cache") == "[0, 1] 0"
