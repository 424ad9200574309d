import pytest

from tests.io.sample import Copy


@pytest.fixture
def copy(tmp_path):
    return Copy(tmp_path / "工厂 (copy 2)")
