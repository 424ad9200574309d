"""A seeded generator of simulated plants. docs/example-data.md says which figures are assumptions."""

from autoclave_core.simulate.generator import simulate_plant

__all__ = ["simulate_plant"]
