"""The plan made by hand: its blanks filled in, its broken rules listed, and scored like any other."""

from autoclave_core.manual_plans.completion import ManualResult, complete_manual_plan

__all__ = ["ManualResult", "complete_manual_plan"]
