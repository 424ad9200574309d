import pytest

from tests.io.sample import SMALL, TEXTS, Copy


@pytest.fixture
def small(tmp_path):
    """A plant of the five required tables, with no more columns than it needs."""
    small = Copy(tmp_path / "small").without(*(TEXTS.keys() - SMALL.keys()))
    for table, text in SMALL.items():
        small.put(table, text)
    return small


@pytest.fixture
def copy(tmp_path):
    return Copy(tmp_path / "工厂 (copy 2)")
