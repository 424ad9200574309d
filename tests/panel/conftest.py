import pytest

from autoclave_core.panel.controller import PanelController
from tests.support.builders import job, plant_of


@pytest.fixture
def plant():
    """Each tool covers a quarter of the bed. A, B and C share a program; D has its own."""
    return plant_of(*(job(name, 2000, 1000) for name in "ABC"), job("D", 2000, 1000, program="P2"), simulated=True)


@pytest.fixture
def controller(plant, tmp_path):
    """It has a plan, and uses the paper's method."""
    controller = PanelController(plant, tmp_path, workers=1)
    controller.choose_method("paper", 1)
    controller.plan().wait()
    return controller
