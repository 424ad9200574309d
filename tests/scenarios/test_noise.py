import random

import pytest

from autoclave_core.scenarios.results import noise, verdict


def test_noise_is_students_interval_for_a_difference_of_means():
    # Both variances are 1, so the standard error is sqrt(2/3); t is 2.776 with four degrees of freedom.
    assert noise([9, 10, 11], [4, 5, 6]) == pytest.approx(2.267, abs=0.005)
    assert noise([10], [4, 5, 6]) is None


@pytest.mark.parametrize("seeds", [2, 3, 10])
def test_luck_alone_passes_for_a_difference_about_one_time_in_twenty(seeds):
    rng, alarms = random.Random(seeds), 0
    for _ in range(1000):
        first, second = ([rng.gauss(50, 1) for _ in range(seeds)] for _ in range(2))
        alarms += verdict((sum(first) - sum(second)) / seeds, noise(first, second)) != "within the noise"
    assert 30 <= alarms <= 70


@pytest.mark.parametrize(
    ("saving", "luck", "words"),
    [
        (2, 1, "saves"),
        (-2, 1, "costs more"),
        (-0.5, 1, "within the noise"),
        (0, 1, "within the noise"),
        (2, None, "noise unknown"),
        (1e-12, 0, "no change"),
    ],
)
def test_verdict(saving, luck, words):
    assert verdict(saving, luck) == words
