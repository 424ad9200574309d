"""One morning: yesterday's plan, what ran and today's export give the new plan and a reconciliation."""

from autoclave_core.mornings.morning import Morning, Today, plan_morning, reconcile
from autoclave_core.mornings.reconciliation import Reconciliation

__all__ = ["Morning", "Reconciliation", "Today", "plan_morning", "reconcile"]
