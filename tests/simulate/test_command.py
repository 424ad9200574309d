import pytest

from autoclave_core.io.plant.reader import read_plant
from autoclave_core.simulate import simulate_plant
from tests.support.command import run


@pytest.mark.parametrize("name", ["plant", "plant.xlsx"])
def test_it_writes_the_generators_plant(tmp_path, name):
    finished = run(
        "simulate", "--out", tmp_path / name, "--orders", 60, "--days", 10, "--autoclaves", 2, "--seed", 4, "--crews"
    )
    assert finished.status == 0
    assert read_plant(tmp_path / name) == simulate_plant(orders=60, days=10, autoclaves=2, seed=4, crews=True)


def test_it_never_replaces_a_users_tables(tmp_path):
    (tmp_path / "orders.csv").write_text("mine", encoding="utf-8")
    finished = run("simulate", "--out", tmp_path)
    assert finished.status == 2
    assert [path.read_text(encoding="utf-8") for path in tmp_path.iterdir()] == ["mine"]


def test_check_scores_the_manual_plan_and_fails_it_under_a_stricter_limit(tmp_path):
    run("simulate", "--out", tmp_path, "--orders", 60)
    kept, broken = run("check", tmp_path), run("check", tmp_path, "--set", "max_parts_per_layer=2")
    assert kept.status == 0 and "count:" not in kept.out
    assert broken.status == 1 and "count:" in broken.out
