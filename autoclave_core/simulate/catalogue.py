"""The autoclaves, and the parts: their families, tools and routes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from random import Random
from string import ascii_uppercase

from autoclave_core.engine.model.plant import Autoclave, Layer, Orientation, Settings, Step, Tool
from autoclave_core.engine.scheduling.capacity import misfit

Bay = tuple[Autoclave, ...]

# Beds for vessels of 3.7 x 15.2 m, 3.4 x 9 m and 3.0 x 6.1 m: shorter than the vessel, and below its widest point.
MODELS = (
    Autoclave("large", (Layer(1, 12_000, 2_800, 1_900),), 40, 60, 7_000, 1.0),
    Autoclave("medium", (Layer(1, 8_000, 2_500, 1_600),), 28, 40, 4_000, 0.75),
    Autoclave("small", (Layer(1, 5_200, 2_200, 750), Layer(2, 4_400, 1_700, 400)), 26, 32, 2_600, 0.6),
)
PROGRAM_HOURS = {"EP120": 4, "EP180": 7, "HC135": 5.5, "TH180": 9, "BMI190": 12, "BOND120": 3}
SQUARE_METRES_PER_THERMOCOUPLE = 0.47  # of the part
PART_SHARE_OF_TOOL = 0.65
DEMOULD_LABOUR_HOURS_PER_SQUARE_METRE = 1
CREW = 2


@dataclass(frozen=True)
class Family:
    """Parts of like shape. Each pair is a range; sizes are the tool's, in millimetres."""

    name: str
    share: float  # of the catalogue
    length: tuple[int, int]
    slenderness: tuple[float, float]  # length over width
    height: tuple[int, int]
    orientations: tuple[Orientation, ...]
    programs: tuple[str, ...]
    co_bonded: float = 0  # the share cured twice on one tool
    bonded_in_jig: float = 0  # the share cured again on a second tool


FAMILIES = (
    Family("CLIP", 0.20, (350, 900), (1, 2), (80, 300), ("any",), ("EP120", "EP180")),
    Family("RIB", 0.28, (900, 1900), (1.4, 2.8), (150, 450), ("any", "any", "any", "across"), ("EP180", "EP120")),
    Family("PANEL", 0.26, (1400, 2600), (1.1, 1.9), (200, 650), ("any",), ("HC135", "EP180"), bonded_in_jig=0.2),
    Family("SPAR", 0.14, (2600, 4200), (4, 7), (250, 550), ("along",), ("TH180", "EP180")),
    Family("SKIN", 0.08, (2800, 4200), (1.8, 2.6), (500, 1300), ("along", "any"), ("TH180", "EP180"), co_bonded=0.4),
    Family("DUCT", 0.04, (1200, 2200), (1.1, 1.6), (700, 1500), ("any",), ("BMI190",)),
)


@dataclass(frozen=True)
class CataloguePart:
    name: str
    route: tuple[Step, ...]
    tools: tuple[Tool, ...]


def build_bays(autoclaves: int) -> list[Bay]:
    """Each has up to three autoclaves: a large one, a medium one and a small one with a rack."""
    built = [replace(MODELS[index % len(MODELS)], name=f"AC{index + 1}") for index in range(autoclaves)]
    return [tuple(built[first : first + len(MODELS)]) for first in range(0, autoclaves, len(MODELS))]


def draw_part(
    rng: Random, number: int, copies: int, qualified: Sequence[Autoclave], settings: Settings
) -> CataloguePart:
    """A part with `copies` of each of its tools, to be cured in those of `qualified` that can take it."""
    family = rng.choices(FAMILIES, [family.share for family in FAMILIES])[0]
    mould = _draw_tool(rng, family, f"T{number:03}")
    moulds = _copies(mould, copies)
    # Planners prefer the smallest autoclave that takes a tool, and keep the large ones for what needs them.
    suited = [a.name for a in sorted(qualified, key=lambda a: a.area_mm2) if not misfit(mould, a, settings)]

    def cure(program: str, tools: Sequence[Tool]) -> Step:
        names = tuple(tool.name for tool in tools)
        out_time = rng.choice((72, 120, 240))
        return Step(0, "cure", PROGRAM_HOURS[program], program, names, tuple(suited), out_time)

    area = _part_square_metres(mould.area_mm2)
    layup = Step(0, "layup", _half_hours(1 + area * rng.uniform(1.5, 3)))
    bond_layup = replace(layup, hours=_half_hours(layup.hours / 2))
    demould = Step(0, "demould", _half_hours(area * DEMOULD_LABOUR_HOURS_PER_SQUARE_METRE / CREW))
    trim_and_inspect = Step(0, "other", rng.choice((4, 6, 8, 12)))
    steps = [layup, cure(rng.choice(family.programs), moulds)]
    tools = moulds
    draw = rng.random()
    if draw < family.co_bonded:
        steps += [bond_layup, cure("EP180", moulds)]
    elif draw < family.co_bonded + family.bonded_in_jig:
        jigs = _copies(replace(mould, name=f"J{number:03}"), copies)
        steps += [demould, Step(0, "other", 4), bond_layup, cure("BOND120", jigs)]
        tools = moulds + jigs
    return CataloguePart(f"{family.name}-{number:03}", numbered([*steps, demould, trim_and_inspect]), tools)


def numbered(steps: Sequence[Step]) -> tuple[Step, ...]:
    return tuple(replace(step, number=10 * rank) for rank, step in enumerate(steps, 1))


def _draw_tool(rng: Random, family: Family, name: str) -> Tool:
    length = round(rng.uniform(*family.length) / 10) * 10
    width = round(length / rng.uniform(*family.slenderness) / 10) * 10
    area = _part_square_metres(length * width)
    return Tool(
        name=name,
        length_mm=length,
        width_mm=width,
        vacuum_ports=rng.choice((1, 1, 2)) + math.floor(area / 1.2),
        thermocouples=max(1, round(area / SQUARE_METRES_PER_THERMOCOUPLE)),
        orientation=rng.choice(family.orientations),
        height_mm=round(rng.uniform(*family.height) / 10) * 10,
        weight_kg=round(length * width / 1e6 * rng.uniform(70, 220)),
    )


def _copies(tool: Tool, count: int) -> tuple[Tool, ...]:
    return (tool,) if count == 1 else tuple(replace(tool, name=tool.name + mark) for mark in ascii_uppercase[:count])


def _part_square_metres(tool_mm2: int) -> float:
    return PART_SHARE_OF_TOOL * tool_mm2 / 1e6


def _half_hours(hours: float) -> float:
    return math.ceil(hours * 2) / 2
