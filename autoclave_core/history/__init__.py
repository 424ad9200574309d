"""From a plant's records of a past period (a run log, a tool list, closed orders) to a plant with a manual plan."""

from autoclave_core.history.derivation import History, read_history

__all__ = ["History", "read_history"]
