"""Why an order is where it is in a plan, and what keeps it out of other loads."""

from autoclave_core.study.explain.explanation import Explanation, explain

__all__ = ["Explanation", "explain"]
