"""The planning panel for JupyterLab. `controller` holds its state and actions; `parts` holds its widgets."""

from autoclave_core.panel.frame import PlanningPanel

__all__ = ["PlanningPanel"]
