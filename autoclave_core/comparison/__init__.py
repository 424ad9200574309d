"""Plans side by side: `compare` scores any plans alike, and the studies make those of the paper's comparison."""

from autoclave_core.comparison.experiment import Study, run_study
from autoclave_core.comparison.replayed import replay_study
from autoclave_core.comparison.scoreboard import Comparison, compare

__all__ = ["Comparison", "Study", "compare", "replay_study", "run_study"]
