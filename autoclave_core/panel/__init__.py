"""The planning panel for JupyterLab. `controller` holds its actions, `widget` and `static/` its board."""

from autoclave_core.panel.widget import PlanningPanel

__all__ = ["PlanningPanel"]
