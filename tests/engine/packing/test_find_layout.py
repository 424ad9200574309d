from itertools import combinations, product
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autoclave_core.engine.model.plant import Tool
from autoclave_core.engine.packing import find_layout
from autoclave_core.engine.packing.exact import ExactSearch
from autoclave_core.engine.packing.instance import pieces_of, shelves_of
from autoclave_core.engine.scheduling.capacity import turns
from tests.support.builders import autoclave, plant_of


def tools_of(*sizes, **fields):
    return [Tool(f"T{number}", *size, **fields) for number, size in enumerate(sizes, 1)]


def keeps_rules(rules, vessel, tools, spots):
    """Whether tools on these (layer, x, y, rotated) spots keep the four rules of a layout."""
    for layer in vessel.layers:
        here = [(tool, spot) for tool, spot in zip(tools, spots, strict=True) if spot[0] == layer.number]
        boxes = [(x, y, x + t.footprint(turned)[0], y + t.footprint(turned)[1]) for t, (_, x, y, turned) in here]
        if (
            any(spot[3] not in turns(tool) or tool.height_mm > (layer.height_mm or 1e9) for tool, spot in here)
            or any(min(box) < 0 or box[2] > layer.length_mm or box[3] > layer.width_mm for box in boxes)
            or any(
                max(a[0] - b[2], b[0] - a[2], a[1] - b[3], b[1] - a[3]) < rules.clearance_mm
                for a, b in combinations(boxes, 2)
            )
            or sum(tool.area_mm2 for tool, _ in here) > rules.max_area_share * layer.area_mm2 + 1e-6
            or len(here) > (rules.max_parts_per_layer or len(here))
        ):
            return False
    return True


def exists_by_trying_every_spot(rules, vessel, tools, spots=()):
    if len(spots) == len(tools):
        return True
    every = (s for on in vessel.layers for s in product([on.number], range(on.length_mm), range(on.width_mm), (0, 1)))
    return any(
        keeps_rules(rules, vessel, tools[: len(spots) + 1], (*spots, spot))
        and exists_by_trying_every_spot(rules, vessel, tools, (*spots, spot))
        for spot in every
    )


def laid_out(vessel, tools, **rules):
    plant = plant_of(**rules)
    layout = find_layout(plant, vessel, tools)
    assert not layout.found or keeps_rules(plant.settings, vessel, tools, layout.spots)
    return layout


@st.composite
def tiny_loads(draw):
    side = st.integers(1, 4)
    racks = draw(st.lists(st.tuples(st.integers(2, 4), st.integers(2, 3), st.just(1)), max_size=1))
    vessel = autoclave("AC", draw(st.integers(4, 6)), draw(st.integers(3, 5)), racks=racks)
    shapes = st.tuples(side, side, st.sampled_from(["any", "along", "across"]), st.integers(1, 2))
    drawn = draw(st.lists(shapes, min_size=2, max_size=4))
    tools = [Tool(f"T{number}", a, b, 0, 0, lie, height) for number, (a, b, lie, height) in enumerate(drawn)]
    plant = plant_of(
        clearance_mm=draw(st.integers(0, 1)),
        max_area_share=draw(st.sampled_from([1, 1, 0.8])),
        max_parts_per_layer=draw(st.sampled_from([None, None, 2, 3])),
    )
    return plant, vessel, sorted(tools, key=lambda tool: -tool.area_mm2)


@settings(max_examples=250)
@given(tiny_loads())
def test_a_small_load_is_settled_as_trying_every_spot_settles_it(load):
    plant, vessel, tools = load
    exists = exists_by_trying_every_spot(plant.settings, vessel, tools)
    layout = find_layout(plant, vessel, tools)
    assert (layout.found, layout.proved) == (exists, not exists)
    assert not exists or keeps_rules(plant.settings, vessel, tools, layout.spots)
    # The quicker searches answer most of these, so the exact one is also asked directly.
    pieces = pieces_of(tools, vessel, plant.settings)
    if all(piece.poses for piece in pieces):
        exact = ExactSearch(shelves_of(vessel, plant.settings, len(tools)), pieces, 10**6)
        assert (exact.arrange(range(len(tools))) is not None) == exists


def test_a_pinwheel_that_fills_the_bed_is_found():
    # No straight cut across the bed separates any of these five.
    tools = tools_of(*[(2950, 1950)] * 4, (950, 950))
    assert laid_out(autoclave("AC", 4950, 4950), tools, clearance_mm=50).found


@pytest.mark.parametrize("seed", range(4))
def test_a_bed_cut_into_twelve_tools_is_put_together_again(seed):
    rng, sizes = Random(seed), [(8000, 2500)]
    while len(sizes) < 12:
        length, width = sorted(sizes.pop(sizes.index(max(sizes, key=lambda s: s[0] * s[1]))), reverse=True)
        cut = round(length * rng.uniform(0.3, 0.7))
        sizes += [(cut, width), (length - cut, width)]
    tools = tools_of(*((length - 80, width - 80) for length, width in sizes))
    assert laid_out(autoclave("AC", 8000, 2500), tools, clearance_mm=50).found


def test_tall_tools_get_the_bed_and_flat_ones_the_rack():
    tools = [Tool("flat", 4000, 2000, height_mm=100), Tool("tall", 3000, 2000, height_mm=900)]
    layout = laid_out(autoclave(racks=[(4000, 2000, 400)]), tools)
    assert [spot.layer for spot in layout.spots] == [2, 1]


def test_a_split_that_meets_the_threshold_exactly_on_bed_and_rack_is_found():
    lengths = Random(2).sample(range(2000, 9000), 14)
    vessel = autoclave("AC", sum(lengths[:8]), 200, racks=[(sum(lengths[8:]), 200)])
    assert laid_out(vessel, tools_of(*((length, 100) for length in lengths)), max_area_share=0.5).found


@pytest.mark.parametrize(
    ("tools", "rules", "rule", "figure"),
    [
        (tools_of((4100, 500)), {}, "layout", "100"),
        (tools_of((500, 500), height_mm=1200), {}, "height", "200"),
        (tools_of((2000, 2000), (1000, 2000)), {"max_area_share": 0.7}, "area", "75.0%"),
        (tools_of(*[(100, 100)] * 3), {"max_parts_per_layer": 2}, "count", "3"),
        (tools_of((2000, 2000), (2000, 2000)), {"clearance_mm": 1}, "layout", "1"),
        (tools_of(*[(410, 1100)] * 10, orientation="along"), {}, "layout", "%"),
    ],
)
def test_what_cannot_fit_is_proved_with_its_rule_and_numbers(tools, rules, rule, figure):
    layout = laid_out(autoclave(height=1000), tools, **rules)
    ((code, message),) = layout.faults
    assert (code, layout.proved) == (rule, True)
    assert message.code == "plan.cannot_fit" and figure in message.values["why"]


def test_a_search_that_gives_up_claims_no_proof_and_gives_the_same_answer_again():
    rng = Random(1)
    tools = tools_of(*((rng.randint(500, 900), rng.randint(400, 700)) for _ in range(20)))
    vessel = autoclave("AC", sum(tool.area_mm2 for tool in tools) // 2000 + 10, 2000)
    layout = find_layout(plant_of(), vessel, tools, effort=0.01)
    assert not layout.found and not layout.proved
    assert tools[layout.spots.index(None)].name in layout.faults[0].detail.values["left_out"]
    assert layout == find_layout(plant_of(), vessel, tools, effort=0.01)


def test_no_tools_need_no_room():
    assert laid_out(autoclave(), []).found
