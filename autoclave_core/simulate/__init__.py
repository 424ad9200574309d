"""A seeded generator of simulated plants. docs/example-data.md says which figures are sourced and which assumed."""

from autoclave_core.simulate.generator import simulate_plant

__all__ = ["simulate_plant"]
