"""A seeded generator of simulated plants. docs/example-data.md says which figures are assumptions."""

from autoclave_core.simulate.generator import simulate_plant
from autoclave_core.simulate.records import simulate_records

__all__ = ["simulate_plant", "simulate_records"]
