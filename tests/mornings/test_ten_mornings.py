"""Ten mornings of mishaps with a day frozen, judged by the shop's own record of its parts."""

from random import Random

import pytest

from autoclave_core import check, plan, plan_morning, read_plan, read_plant, write_plant
from tests.mornings.shop import CURES, DAY, Shop

RISK = 0.25
CALM_MORNINGS = 14  # at most, to finish what is ordered


def live_through(shop, method, folder=None):
    budget = {"method": method, "iterations": 200, "workers": 1}
    today = plan(read_plant(shop.export()), **budget)
    for morning in range(10 + CALM_MORNINGS):
        risk = RISK if morning < 10 else 0
        actuals = shop.work(today, days=shop.rng.choice([1, 1, 1, 1, 2, 3]) if risk else 2, risk=risk)
        shop.change_orders(today, risk)
        if folder:
            write_plant(today.plant, folder / "plant")
            today.write(folder / "plan")
            today = read_plan(folder / "plan", read_plant(folder / "plant"))
        new = plan_morning(today, shop.export(), actuals=actuals, freeze_until=shop.now + DAY, **budget)
        today = new.plan
        assert check(today.plant, today) == []
        for order in new.reconciliation.orders:
            assert order.made + order.under_way + order.to_make == order.ordered
        if not risk and not today.plant.orders and not today.plant.running_loads:
            return


def assert_all_made_once(shop):
    for name, order in shop.orders.items():
        if not order.is_cancelled:
            cured = [part.cures for part in shop.parts if part.order == name and part.cures and not part.is_scrap]
            assert cured == order.quantity * [CURES[order.part]], name


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("feed", ["log", "exceptions"])
@pytest.mark.parametrize("quantities", ["plain", "completed", "open"])
def test_each_part_is_cured_as_often_as_its_route_and_its_scraps_require(quantities, feed, seed, tmp_path):
    shop = Shop(Random(f"{quantities} {feed} {seed}"), quantities, feed)
    live_through(shop, "paper" if seed % 2 else "optimise", tmp_path if seed < 2 else None)
    assert len(shop.mishaps) >= 5
    assert_all_made_once(shop)
