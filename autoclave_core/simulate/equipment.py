"""The autoclaves, in bays of up to three: a large one, a medium one and a small one with a rack."""

from dataclasses import replace

from autoclave_core.engine.model.plant import Autoclave, Layer

Bay = tuple[Autoclave, ...]

# Beds for vessels of 3.7 x 15.2 m, 3.4 x 9 m and 3.0 x 6.1 m: shorter than the vessel, and below its widest point.
MODELS = (
    Autoclave("large", (Layer(1, 12_000, 2_800, 1_900),), 40, 60, 7_000, 1.0),
    Autoclave("medium", (Layer(1, 8_000, 2_500, 1_600),), 28, 40, 4_000, 0.75),
    Autoclave("small", (Layer(1, 5_200, 2_200, 750), Layer(2, 4_400, 1_700, 400)), 26, 32, 2_600, 0.6),
)


def build_bays(autoclaves: int) -> list[Bay]:
    built = [replace(MODELS[index % len(MODELS)], name=f"AC{index + 1}") for index in range(autoclaves)]
    return [tuple(built[first : first + len(MODELS)]) for first in range(0, autoclaves, len(MODELS))]
