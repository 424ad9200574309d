"""The kernel as plain Python, which is how a debugger steps through it."""

import os
import subprocess
import sys
from pathlib import Path
from random import Random

import pytest

from autoclave_core import plan
from tests.support.strategies import random_shop


def plans():
    """Return the tables of a few searched plans, as text."""
    made = [plan(random_shop(Random(seed), 30), iterations=100, workers=1) for seed in range(3)]
    assert sum(len(each.placements) for each in made) > 10
    return repr([(each.loads, each.placements, each.steps, each.work) for each in made])


@pytest.mark.slow
def test_it_makes_the_same_plans_as_the_compiled_kernel():
    script = "from tests.engine.optimiser.test_uncompiled import plans; print(plans())"
    uncompiled = subprocess.run(
        [sys.executable, "-c", script],
        env={**os.environ, "NUMBA_DISABLE_JIT": "1"},
        cwd=Path(__file__).parents[3],
        capture_output=True,
        text=True,
        check=True,
    )
    assert uncompiled.stdout.strip() == plans()
