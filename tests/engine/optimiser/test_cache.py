"""The cache of compiled code, tried on a function that compiles in a moment."""

import errno
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from autoclave_core import plan
from autoclave_core.engine.optimiser.kernel.jit import entry_point
from tests.support.builders import job, plant_of

pytestmark = pytest.mark.slow


def double(number):
    return 2 * number


def was_loaded():
    """As a new process would find it."""
    function = entry_point(double)
    promised = function.code_cache.has_code()
    with function.code_cache.one_compiler():
        assert function(21) == 42
    assert promised == bool(function.stats.cache_hits.total())
    return promised


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "chosen"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return tmp_path / "chosen"


@pytest.mark.parametrize(
    "damage", [lambda code: b"", lambda code: code[:-99], lambda code: code[:500] + bytes(500) + code[1000:]]
)
def test_a_damaged_cache_is_rebuilt(cache, damage):
    assert [was_loaded(), was_loaded()] == [False, True]
    (path,) = cache.rglob("*.code")
    path.write_bytes(damage(path.read_bytes()))
    assert [was_loaded(), was_loaded()] == [False, True]


def test_a_place_that_cannot_be_written_is_passed_over(cache):
    cache.touch()
    assert [was_loaded(), was_loaded()] == [False, True]


def test_with_every_disk_full_the_code_still_runs(cache, monkeypatch):
    def full(path, content):
        path.touch()
        raise OSError(errno.ENOSPC, "no space")

    monkeypatch.setattr(Path, "write_bytes", full)
    assert [was_loaded(), was_loaded()] == [False, False]
    assert list(cache.parent.rglob("*.part")) == []


def test_a_new_process_finds_the_optimiser_compiled():
    plan(plant_of(job("A")), iterations=0)
    code = "from autoclave_core.engine.optimiser import *; print(is_compiled()); get_ready();"
    code += "from autoclave_core.engine.optimiser import startup; print(startup._entry.stats.cache_hits.total())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["True", "1"]
