import pytest

from autoclave_core import read_plant
from autoclave_core.engine.model.plausibility import doubts
from autoclave_core.io.plant.reader import with_settings
from autoclave_core.io.plant.writer import write_plant
from autoclave_core.resources import EXAMPLES
from tests.support.builders import at, autoclave, job, plant_of

UNPLANNED = "read.doubt_unplanned_cost"
LATE = "read.doubt_late_cost"


@pytest.mark.parametrize(
    ("prices", "order", "settings", "codes"),
    [
        ({}, {}, {}, []),
        ({"load_cost": 200}, {}, {}, [UNPLANNED, LATE]),
        ({"cost_per_hour": 50}, {}, {}, [UNPLANNED, LATE]),
        ({"load_cost": 200}, {}, {"unplanned_cost": 2000}, [LATE]),
        ({"load_cost": 200}, {"due": None}, {"unplanned_cost": 2000}, []),
        ({"load_cost": 200}, {}, {"unplanned_cost": 2000, "late_cost_per_day": 0}, []),
        ({"load_cost": 200}, {}, {"unplanned_cost": 2000, "late_cost_per_order": 50}, []),
        ({"load_cost": 200}, {"weight": 300}, {}, []),
    ],
)
def test_penalties_that_are_too_small_for_the_load_prices_are_doubted(prices, order, settings, codes):
    plant = plant_of(job("A", **{"due": at(48), **order}), autoclaves=[autoclave(**prices)], **settings)
    assert [doubt.code for doubt in doubts(plant)] == codes


def test_the_suggested_penalties_end_the_warnings(tmp_path):
    write_plant(plant_of(job("A", due=at(48)), autoclaves=[autoclave(load_cost=400)]), tmp_path / "plant")
    plant = read_plant(tmp_path / "plant")
    unplanned, late = (warning.values["suggested"] for warning in plant.warnings)
    assert with_settings(plant, {"unplanned_cost": unplanned, "late_cost_per_day": late}).warnings == ()


@pytest.mark.parametrize("name", ["crewed_shop", "two_weeks", "worked_example"])
def test_no_example_is_doubted(name):
    assert doubts(read_plant(EXAMPLES / name)) == []
